//! A spreadsheet: with any of the usual separators, with a header or none, and perhaps a title.

use super::{Draft, angle, number_in};

/// What a header may call each column.
const NUMBER: &[&str] = &[
    "number", "from", "first", "start", "mile", "milemark", "milepost", "km", "mark", "code",
    "key", "digits", "space", "no", "nr", "num", "n", "id", "#", "point",
];
const LAST: &[&str] = &["to", "last", "end"];
const LAT: &[&str] = &["latitude", "lat", "y"];
const LON: &[&str] = &["longitude", "lon", "long", "lng", "x"];
const NAME: &[&str] = &["name", "title", "label", "place", "location", "description"];

/// Its number in the file, and its cells.
type Line = (u64, Vec<String>);

#[derive(Default)]
struct Columns {
    /// Of each end of a row. One place has only the first.
    numbers: [Option<usize>; 2],
    places: Vec<[usize; 2]>,
    name: Option<usize>,
}

pub(super) fn parse(text: &str) -> Result<Vec<Draft>, String> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // A comma comes last, since beside another separator it is a decimal point.
    let tables = [b'\t', b';', b'|', b','].into_iter().map(|separator| lines(&text, separator));
    let find_start = |lines: Vec<Line>| {
        let header =
            lines.iter().enumerate().find_map(|(at, (_, cells))| Some((at + 1, named(cells)?)));
        let first_row =
            || lines.iter().enumerate().find_map(|(at, (_, cells))| Some((at, unnamed(cells)?)));
        Some((header.or_else(first_row)?, lines))
    };
    let ((start, columns), lines) = tables.filter_map(find_start).next().ok_or(
        "its columns cannot be told; save it as CSV, with a header of number, lat, lon and name",
    )?;
    let draft = |(number, cells): &Line| {
        let origin = format!("line {number}");
        columns.read(cells, &origin).map_err(|problem| format!("{origin}: {problem}"))
    };
    lines[start..].iter().map(draft).collect()
}

/// Without those that are empty, or comments.
fn lines(text: &str, separator: u8) -> Vec<Line> {
    let mut builder = csv::ReaderBuilder::new();
    let reader =
        builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let line = |record: csv::StringRecord| {
        let tidy = |cell: &str| cell.trim().trim_matches('"').trim_start_matches('\'').to_owned();
        let mut cells: Vec<_> = record.iter().map(tidy).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        let is_comment = cells.len() == 1 && cells[0].starts_with('#');
        (!is_comment)
            .then(|| (record.position().map_or(0, csv::Position::line), join_angles(cells)))
    };
    reader.into_records().flatten().filter_map(line).collect()
}

/// The specification's own rows have ten cells, with degrees and minutes apart.
fn join_angles(cells: Vec<String>) -> Vec<String> {
    let is_apart = |pair: &[String]| {
        pair[0].trim_matches(['N', 'S', 'E', 'W']).parse::<i16>().is_ok()
            && pair[1].trim_matches(['N', 'S', 'E', 'W']).parse::<f64>().is_ok()
    };
    match cells.split_at_checked(2) {
        Some((numbers, angles)) if angles.len() == 8 && angles.chunks(2).all(is_apart) => {
            numbers.iter().cloned().chain(angles.chunks(2).map(|pair| pair.join(" "))).collect()
        }
        _ => cells,
    }
}

fn named(cells: &[String]) -> Option<Columns> {
    let is_in = |cell: &str, name: &str| {
        let mut words = cell.split(|letter: char| !letter.is_alphabetic() && letter != '#');
        words.any(|word| word.eq_ignore_ascii_case(name))
    };
    let all = |names: &[&str], but: &[usize]| -> Vec<usize> {
        let columns = |name| {
            (0..cells.len()).filter(|at| is_in(&cells[*at], name) && !but.contains(at)).collect()
        };
        names
            .iter()
            .copied()
            .map(columns)
            .find(|found: &Vec<_>| !found.is_empty())
            .unwrap_or_default()
    };
    let places: Vec<_> =
        all(LAT, &[]).into_iter().zip(all(LON, &[])).map(|(lat, lon)| [lat, lon]).take(2).collect();
    places.first().filter(|[lat, lon]| lat != lon)?;
    let name = all(NAME, places.as_flattened()).first().copied();
    let taken: Vec<_> = places.as_flattened().iter().copied().chain(name).collect();
    let firsts = all(NUMBER, &taken);
    let last = all(LAST, &taken).first().or(firsts.get(1)).copied().filter(|_| places.len() == 2);
    let numbers = [firsts.first().copied(), last];
    // A column of numbers may be called anything.
    let name = name.or_else(|| {
        (0..cells.len()).find(|at| !taken.contains(at) && !numbers.contains(&Some(*at)))
    });
    Some(Columns { numbers, places, name })
}

/// With no header: `number, lat, lon, name`, or `from, to, lat, lon, lat, lon, name`.
fn unnamed(cells: &[String]) -> Option<Columns> {
    let shapes = [
        Columns { numbers: [Some(0), Some(1)], places: vec![[2, 3], [4, 5]], name: Some(6) },
        Columns { numbers: [Some(0), None], places: vec![[1, 2]], name: Some(3) },
        Columns { numbers: [Some(0), None], places: vec![[2, 3]], name: Some(1) },
        Columns { name: Some(0), places: vec![[1, 2]], ..Columns::default() },
    ];
    let fits = |shape: &Columns| {
        let is_word = |cell: &String| cell.contains(char::is_alphabetic);
        // A number where the name would be shows that the columns are others.
        shape.read(cells, "").is_ok() && shape.name.and_then(|at| cells.get(at)).is_none_or(is_word)
    };
    shapes.into_iter().find(fits)
}

impl Columns {
    fn read(&self, cells: &[String], origin: &str) -> Result<Draft, String> {
        let cell = |at: Option<usize>| at.and_then(|at| cells.get(at)).map_or("", String::as_str);
        let number = |text: &str| {
            // With three digits after it, a comma parts thousands.
            let is_grouped = text.split_once(',').is_some_and(|(_, after)| after.len() == 3);
            let text = text.replace(',', if is_grouped { "" } else { "." });
            number_in(&text).ok_or_else(|| format!("{text:.40?} is no number; write one"))
        };
        let place = |&[lat, lon]: &[usize; 2]| angle::position(cell(Some(lat)), cell(Some(lon)));
        let (first, last) = (cell(self.numbers[0]), cell(self.numbers[1]));
        let (last, far) = if last.is_empty() { (first, 0) } else { (last, 1) };
        let numbers = self.numbers[0].map(|_| Ok::<_, String>([number(first)?, number(last)?]));
        Ok(Draft {
            places: [place(&self.places[0])?, place(&self.places[far])?],
            numbers: numbers.transpose()?,
            name: cell(self.name).replace(char::is_control, " "),
            origin: origin.into(),
        })
    }
}
