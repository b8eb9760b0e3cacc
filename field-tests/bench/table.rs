//! Results, as the manual's tables.

pub fn row(name: &str, cells: impl IntoIterator<Item = impl ToString>) {
    let cells: Vec<_> = cells.into_iter().map(|cell| cell.to_string()).collect();
    println!("| {name} | {} |", cells.join(" | "));
}

pub fn heading(name: &str, columns: &[&str]) {
    row(name, columns);
    println!("{}|", "|---".repeat(columns.len() + 1));
}

/// Whether the recordings are to hand. If not, it says so.
pub fn has_recordings() -> bool {
    let has_them = std::env::var_os("ALOFT_DATA").is_some();
    if !has_them {
        println!("Set ALOFT_DATA for the figures from recordings: see docs/contributing.md.");
    }
    has_them
}
