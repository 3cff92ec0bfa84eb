//! The programs that are measured, as their command lines.

/// In a line, `IN`, `OUT` and `BASE` stand for files, and a line without `OUT` writes to its
/// standard output. A line without `IN` runs as `cat IN | program | cat > OUT`. `huff` and
/// `huff-1.2` are the benchmark's own builds. `PICTURE` is `OUT` for a program that goes by its name.
#[derive(Clone)]
pub struct Program {
    pub name: &'static str,
    /// The lines that compress and decompress.
    pub lines: [String; 2],
    /// The value of `HUFF_KERNEL`.
    pub kernel: Option<&'static str>,
    /// Whether it is only a yardstick, whose one time counts for both directions.
    pub is_yardstick: bool,
}

impl Program {
    pub fn new(name: &'static str, compress: &str, decompress: &str) -> Self {
        Self {
            name,
            lines: [compress.into(), decompress.into()],
            kernel: None,
            is_yardstick: false,
        }
    }

    pub fn yardstick(name: &'static str, line: &str) -> Self {
        Self { is_yardstick: true, ..Self::new(name, line, line) }
    }

    /// huff, with `flags` in both directions and `level` when it compresses.
    pub fn huff(name: &'static str, level: &str, flags: &str) -> Self {
        Self::build("huff", name, level, flags)
    }

    /// The same for release 1.2.
    pub fn release(name: &'static str, level: &str, flags: &str) -> Self {
        Self::build("huff-1.2", name, level, flags)
    }

    fn build(build: &str, name: &'static str, level: &str, flags: &str) -> Self {
        let compress = format!("{build} compress {level} {flags} IN OUT");
        Self::new(name, &compress, &format!("{build} decompress {flags} IN OUT"))
    }

    /// A program that takes gzip's flags. Its name is its command, to which `flags` are added.
    pub fn like_gzip(name: &'static str, flags: &str) -> Self {
        let command = name.split(' ').next().unwrap_or(name);
        Self::new(name, &format!("{name} {flags} -c IN"), &format!("{command} -dc IN"))
    }

    pub fn zstd_patch(threads: &str) -> Self {
        let compress = format!("zstd -3 {threads} --patch-from BASE -c IN");
        Self::new("zstd --patch-from", &compress, "zstd --long=31 --patch-from BASE -dc IN")
    }

    pub fn command(&self) -> &str {
        self.lines[0].split(' ').next().unwrap_or_default()
    }
}
