//! Parsers for the values of flags, which refuse what no stage could use.

pub fn finite(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(|| "expected a number".to_owned())
}

pub fn positive(text: &str) -> Result<f64, String> {
    finite(text).and_then(|value| {
        if value > 0.0 { Ok(value) } else { Err("expected a number above zero".to_owned()) }
    })
}

pub fn not_negative(text: &str) -> Result<f64, String> {
    finite(text).and_then(|value| {
        if value >= 0.0 { Ok(value) } else { Err("expected zero or more".to_owned()) }
    })
}

/// Exactly `N` numbers, parted by commas.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let values: Vec<f64> =
        text.split(',').map(|part| finite(part.trim())).collect::<Result<_, _>>()?;
    values.try_into().map_err(|_| format!("expected {N} numbers, parted by commas"))
}

/// A positive number, or a fraction such as 880/749.
pub fn ratio(text: &str) -> Result<f64, String> {
    text.split_once('/')
        .map_or_else(|| positive(text), |(above, below)| Ok(positive(above)? / positive(below)?))
}

/// Heights or pressures.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Levels(pub Vec<f64>);

/// A list, or `LOW:HIGH:STEP`.
pub fn levels(text: &str) -> Result<Levels, String> {
    const MOST: f64 = 100_000.0;
    if !text.contains(':') {
        return text.split(',').map(|own| finite(own.trim())).collect::<Result<_, _>>().map(Levels);
    }
    let [low, high, step] = numbers(&text.replace(':', ","))?;
    let steps = ((high - low) / step + 1e-9).floor();
    if step <= 0.0 || !(0.0..MOST).contains(&steps) {
        return Err(format!("expected LOW:HIGH:STEP, rising by at most {MOST} steps"));
    }
    Ok(Levels((0..=steps as u32).map(|count| low + f64::from(count) * step).collect()))
}
