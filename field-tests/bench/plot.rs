//! Frames against Eb/N0, as an SVG picture.

use std::fmt::Write;

const COLOURS: [&str; 4] = ["#0072b2", "#56b4e9", "#d55e00", "#e69f00"];

/// Each curve is a name, and the percentage of frames at each of `levels`.
pub fn svg(levels: &[u32], curves: &[(&str, Vec<usize>)]) -> String {
    let x = |at: usize| 60 + at * 560 / (levels.len() - 1);
    let y = |percent: usize| 320 - percent * 3;
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 640 400' font-family='sans-serif' \
         font-size='13' text-anchor='middle'>\n<rect width='640' height='400' fill='white'/>\n\
         <text x='340' y='360'>Eb/N0 in white noise, dB</text>\n\
         <text transform='translate(18 170) rotate(-90)'>Frames decoded, %</text>\n",
    );
    for (at, level) in levels.iter().enumerate() {
        let x = x(at);
        writeln!(svg, "<path d='M{x} 20V320' stroke='#ddd'/>").unwrap();
        writeln!(svg, "<text x='{x}' y='338'>{level}</text>").unwrap();
    }
    for (percent, y) in (0..=100).step_by(25).map(|percent| (percent, y(percent))) {
        writeln!(svg, "<path d='M60 {y}H620' stroke='#ddd'/>").unwrap();
        writeln!(svg, "<text x='42' y='{}'>{percent}</text>", y + 4).unwrap();
    }
    for (place, ((name, percents), colour)) in curves.iter().zip(COLOURS).enumerate() {
        let points = percents.iter().enumerate().map(|(at, &n)| format!("{},{} ", x(at), y(n)));
        let (points, left) = (points.collect::<String>(), 40 + place * 145);
        let stroke = format!("fill='none' stroke='{colour}' stroke-width='2.5'");
        writeln!(svg, "<polyline points='{points}' {stroke}/>").unwrap();
        writeln!(svg, "<path d='M{left} 383h18' {stroke}/>").unwrap();
        writeln!(svg, "<text x='{}' y='387' text-anchor='start'>{name}</text>", left + 22).unwrap();
    }
    svg + "</svg>\n"
}
