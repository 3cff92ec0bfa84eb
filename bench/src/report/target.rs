//! The project's targets, each beside what was measured.

use super::table;
use crate::figures::{Comparison, DIRECTIONS, mean};
use std::cmp::Ordering;

pub struct Target {
    what: String,
    measured: Option<f64>,
    /// On which side of its bounds a good figure lies.
    good: Ordering,
    required: Option<f64>,
    aim: Option<f64>,
}

impl Target {
    pub fn at_most(what: impl Into<String>, measured: Option<f64>, required: f64) -> Self {
        Self {
            what: what.into(),
            measured,
            good: Ordering::Less,
            required: Some(required),
            aim: None,
        }
    }

    pub fn at_least(what: impl Into<String>, measured: Option<f64>, required: f64) -> Self {
        Self { good: Ordering::Greater, ..Self::at_most(what, measured, required) }
    }

    /// Our mean speed over theirs in each direction, with what is required and the aim.
    pub fn speeds(
        input: &str,
        results: &[Comparison],
        (ours, theirs): (&str, &str),
        bounds: [(f64, f64); 2],
    ) -> [Self; 2] {
        DIRECTIONS.map(|(way, verb)| {
            let lead = mean(results, |result| result.lead(ours, theirs, way));
            let (required, aim) = bounds[way];
            Self::at_least(format!("{input}, `{ours}`: {verb} speed / {theirs}"), lead, required)
                .aim(aim)
        })
    }

    /// Adds a bound beyond the required one.
    pub fn aim(self, aim: f64) -> Self {
        Self { aim: Some(aim), ..self }
    }

    /// Makes the bound an aim, with nothing required.
    pub fn optional(self) -> Self {
        Self { required: None, aim: self.required, ..self }
    }

    fn verdict(&self) -> &'static str {
        let Some(measured) = self.measured else {
            return "not measured";
        };
        let meets =
            |bound: f64| measured == bound || measured.partial_cmp(&bound) == Some(self.good);
        match (self.required.map(meets), self.aim.is_some_and(meets)) {
            (Some(false), _) => "**missed**",
            (Some(true), false) => "met",
            (_, true) => "aim reached",
            (None, false) => "aim not reached",
        }
    }
}

pub fn print(targets: &[Target]) {
    if targets.is_empty() {
        return;
    }
    table::heading("Targets", "A figure over several files is their geometric mean.");
    table::start(&["target", "result"], &["measured", "required", "aim"]);
    for target in targets {
        let sign = if target.good == Ordering::Less { '≤' } else { '≥' };
        let bound = |bound: Option<f64>| bound.map(|at| format!("{sign} {at}")).unwrap_or_default();
        let measured = table::fixed(target.measured, 3);
        let measured = measured.trim_end_matches('0').trim_end_matches('.').to_owned();
        let cells = [measured, bound(target.required), bound(target.aim)];
        table::row(&[&target.what, target.verdict()], cells);
    }
}
