//! Sentences for the tests, written without the code under test.

pub fn sentence(body: &str) -> String {
    format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte))
}

#[derive(Clone, Copy)]
pub struct Place {
    pub lat: f64,
    pub lon: f64,
    pub alt_m: f64,
    pub knots: f64,
    pub course: f64,
}

pub const HOME: Place =
    Place { lat: 49.058333, lon: -72.029167, alt_m: 120.0, knots: 0.0, course: 0.0 };

/// `second` is counted from noon on 14 June 2025.
fn time_and_date(second: u64) -> (String, String) {
    let second = second + 12 * 3600;
    let time = format!("{:02}{:02}{:02}.00", second / 3600 % 24, second / 60 % 60, second % 60);
    (time, format!("{:02}0625", 14 + second / 86_400))
}

/// RMC and GGA.
pub fn epoch(second: u64, place: Place) -> String {
    let (time, date) = time_and_date(second);
    epoch_at(&time, &date, place)
}

pub fn epoch_at(time: &str, date: &str, Place { lat, lon, alt_m, knots, course }: Place) -> String {
    let angle = |degrees: f64| degrees.abs().trunc() * 100.0 + degrees.abs().fract() * 60.0;
    let (ns, ew) = (if lat < 0.0 { 'S' } else { 'N' }, if lon < 0.0 { 'W' } else { 'E' });
    let position = format!("{:010.5},{ns},{:011.5},{ew}", angle(lat), angle(lon));
    sentence(&format!("GNRMC,{time},A,{position},{knots:.1},{course:.1},{date},,,A"))
        + &sentence(&format!("GNGGA,{time},{position},1,09,0.9,{alt_m:.1},M,-30.0,M,,"))
}

pub fn void(second: u64) -> String {
    let (time, date) = time_and_date(second);
    sentence(&format!("GNRMC,{time},V,,,,,,,{date},,,N"))
}

pub fn journey(seconds: u64, place: impl Fn(u64) -> Place) -> String {
    (0..seconds).map(|second| epoch(second, place(second))).collect()
}
