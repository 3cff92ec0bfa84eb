//! Seeded tables, logs and JSON.

use super::data::Random;

/// A header, and rows with a column of each kind.
pub fn cells(rows: usize) -> Vec<Vec<String>> {
    const CITIES: [(&str, &str); 5] =
        [("Lyon", "FR"), ("Kyōto", "JP"), ("Nice", "FR"), ("Porto", "PT"), ("Ōsaka", "JP")];
    let (random, mut time, mut level) = (&mut Random(1), 0, 20.0);
    let row = |id: usize| {
        time += random.below(40);
        level += random.normal() / 4.0;
        let ((city, country), paid) = (CITIES[random.mostly_small(5)], random.below(90_000));
        vec![
            (1000 + id).to_string(),
            format!("{:02}:{:02}:{:02}", time / 3600 % 24, time / 60 % 60, time % 60),
            city.into(),
            country.into(),
            format!("{level:.2}"),
            paid.to_string(),
            (paid + random.below(8)).to_string(),
            if random.below(9) == 0 {
                "NA".into()
            } else {
                (random.below(999) as f64 / 8.0).to_string()
            },
        ]
    };
    let header = ["id", "time", "city", "country", "level", "paid", "due", "weight"];
    [header.map(String::from).to_vec()].into_iter().chain((0..rows).map(row)).collect()
}

pub fn joined(cells: &[Vec<String>], separator: &str, line_end: &str) -> Vec<u8> {
    cells.iter().flat_map(|row| (row.join(separator) + line_end).into_bytes()).collect()
}

pub fn csv(rows: usize) -> Vec<u8> {
    joined(&cells(rows), ",", "\n")
}

pub fn log(rows: usize) -> Vec<u8> {
    let line = |row: &Vec<String>| match &row[..] {
        [id, time, city, _, level, ..] if city.len() == 4 => {
            format!("2026-03-01 {time} INFO the gauge at {city} reads {level} (request {id})\n")
        }
        _ => format!("2026-03-01 {} WARN paid={} due={}\n", row[1], row[5], row[6]),
    };
    cells(rows)[1..].iter().map(line).collect::<String>().into_bytes()
}

/// An array of objects, with `gap` between them.
pub fn json(rows: usize, gap: &str) -> Vec<u8> {
    let cells = cells(rows);
    let member = |(key, value): (&String, &String)| match value.parse::<f64>() {
        Ok(_) => format!("\"{key}\":{value}"),
        Err(_) => format!("\"{key}\":\"{value}\""),
    };
    let object =
        |row| format!("{{{}}}", cells[0].iter().zip(row).map(member).collect::<Vec<_>>().join(","));
    format!("[{}]", cells[1..].iter().map(object).collect::<Vec<_>>().join(gap)).into_bytes()
}
