//! The source has the layers that `docs/architecture.md` shows.

use std::fs;
use std::path::{Path, PathBuf};

fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The first name of each path that starts at the crate's root, outside comments and tests.
fn imports(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    let code: String = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
    let name =
        |path: &str| path.trim().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        let Some(list) = path.strip_prefix('{') else {
            names.push(name(path));
            continue;
        };
        let (mut depth, mut start) = (0, 0);
        for (index, c) in list.char_indices() {
            if depth == 0 && matches!(c, ',' | '}') {
                names.push(name(&list[std::mem::replace(&mut start, index + 1)..]));
            }
            depth += i32::from(c == '{') - i32::from(c == '}');
            if depth < 0 {
                break;
            }
        }
    }
    names
}

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

#[test]
fn each_module_imports_only_from_the_rows_below_it() {
    let table = include_str!("../../docs/architecture.md").split("| in `src/` |").nth(1).unwrap();
    let cells = table.lines().skip(2).map_while(|line| line.split('|').nth(1));
    let modules = |cell: &'static str| {
        cell.split('`').skip(1).step_by(2).map(|it| it.split(['/', '.']).next().unwrap()).collect()
    };
    let rows: Vec<Vec<&str>> = cells.map(modules).collect();
    let row_of = |module: &str| rows.iter().position(|row| row.contains(&module));
    let mut checked = 0;
    for entry in fs::read_dir(source()).unwrap().map(|entry| entry.unwrap().path()) {
        let module = entry.file_stem().unwrap().to_str().unwrap();
        let own = row_of(module).unwrap_or_else(|| panic!("the page lacks {module}"));
        for (file, import) in files(&entry)
            .iter()
            .filter(|file| !file.ends_with("tests.rs"))
            .flat_map(|file| imports(file).into_iter().map(move |it| (file, it)))
        {
            // The command is a crate of its own, and the library's items are re-exported at its top.
            if let Some(row) = row_of(&import).filter(|_| import != module) {
                assert!(row > own, "{} imports {import}", file.display());
                checked += 1;
            }
        }
    }
    assert!(checked > 100, "only {checked} imports were found");
}
