//! Which column holds what: as the archive lays them out, or as a label says.

use super::Row;
use crate::pds::Layout;
use crate::table::Heading;
use crate::units::Conversion;
use crate::{FormatError, number};
use occ_time::{Clock, Utc};
use std::collections::BTreeMap;

/// The columns of the archive's layout.
pub(super) const COUNT: usize = 17;

/// The table's own ephemeris time is used if it is this near its UTC, which has fewer digits.
const AGREEMENT_S: f64 = 2e-3;
/// Fills are written with six decimals, of which the last may be off.
const FILL_TOLERANCE: f64 = 1e-5;

/// What is read of a row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Quantity {
    Utc,
    Et,
    Distance,
    RampTime,
    Uplink,
    UplinkRate,
    Observed,
    Predicted,
    EarthAtmosphere,
    Signal,
    Differential,
}

/// How the archive gives a quantity.
struct Usual {
    /// Counted from zero.
    column: usize,
    /// Its name in a label has one of these.
    words: &'static [&'static str],
    unit: &'static str,
    fill: f64,
}

impl Quantity {
    const ALL: [Self; 11] = [
        Self::Utc,
        Self::Et,
        Self::Distance,
        Self::RampTime,
        Self::Uplink,
        Self::UplinkRate,
        Self::Observed,
        Self::Predicted,
        Self::EarthAtmosphere,
        Self::Signal,
        Self::Differential,
    ];

    fn usual(self) -> Usual {
        let usual = |column, words, unit, fill| Usual { column, words, unit, fill };
        match self {
            Self::Utc => usual(1, &["utc"], "", 0.0),
            Self::Et => usual(3, &["ephemeris"], "s", 0.0),
            Self::Distance => usual(4, &["distance", "impact"], "km", -99_999.999_999),
            Self::RampTime => usual(5, &["reference_time"], "", 0.0),
            Self::Uplink => usual(6, &["constant_term"], "Hz", 0.0),
            Self::UplinkRate => usual(7, &["linear_term", "ramp_rate"], "", -99_999.999_999),
            Self::Observed => usual(8, &["observed", "sky_frequency"], "Hz", 0.0),
            Self::Predicted => usual(9, &["predicted"], "Hz", 0.0),
            Self::EarthAtmosphere => usual(10, &["atmospher"], "Hz", -9.999_999),
            Self::Signal => usual(12, &["signal_level"], "dB", -999.9),
            Self::Differential => usual(13, &["differential"], "Hz", -999_999_999.999_999),
        }
    }

    /// The first column whose name has one of its words, and is not an error or a difference.
    fn find(self, keys: &[String]) -> Option<usize> {
        let has_any = |key: &str, words: &[&str]| words.iter().any(|word| key.contains(word));
        keys.iter().position(|key| {
            has_any(key, self.usual().words) && !has_any(key, &["sigma", "residual", "minus"])
        })
    }
}

struct Source {
    column: usize,
    heading: Heading,
    conversion: Conversion,
}

/// The source of each quantity that a table has.
pub(super) struct Columns {
    pub count: usize,
    sources: BTreeMap<Quantity, Source>,
    clock: Clock,
}

impl Columns {
    pub fn standard() -> Self {
        let source = |quantity: Quantity| {
            let column = quantity.usual().column;
            (quantity, Source { column, heading: Heading::default(), conversion: Conversion::NONE })
        };
        Self { count: COUNT, sources: Quantity::ALL.map(source).into(), clock: Clock::default() }
    }

    /// The columns that a label names; `None` unless they are those of a Doppler table.
    pub fn named(layout: &Layout) -> Option<Self> {
        let keys: Vec<String> = layout.fields.iter().map(|field| field.heading.key()).collect();
        let find = |quantity: Quantity| quantity.find(&keys);
        let is_doppler = find(Quantity::Utc).is_some()
            && find(Quantity::Predicted).is_some()
            && find(Quantity::Observed).is_some_and(|column| keys[column].contains("freq"));
        if !is_doppler {
            return None;
        }
        // A name that is not known keeps its usual place, if all others do.
        let is_in_place = |quantity: Quantity| {
            find(quantity).is_none_or(|found| found == quantity.usual().column)
        };
        let is_usual = keys.len() == COUNT && Quantity::ALL.into_iter().all(is_in_place);
        let source = |quantity: Quantity| {
            let usual = quantity.usual();
            let column = find(quantity).or(is_usual.then_some(usual.column))?;
            let heading = layout.fields[column].heading.clone();
            // A unit that is not stated, or not known, is taken to be the usual one.
            let conversion =
                Conversion::between(&heading.unit, usual.unit).unwrap_or(Conversion::NONE);
            Some((quantity, Source { column, heading, conversion }))
        };
        let sources = Quantity::ALL.into_iter().filter_map(source).collect();
        Some(Self { count: keys.len(), sources, clock: Clock::default() })
    }

    /// Reads a row of `count` cells.
    pub fn row(
        &self,
        line: usize,
        cells: &[&str],
        parse: impl Fn(&str) -> Option<f64>,
    ) -> Result<Row, FormatError> {
        let cell = |quantity| self.sources.get(&quantity).map_or("", |source| cells[source.column]);
        let number = |quantity: Quantity| {
            let Some(Source { column, heading, conversion }) = self.sources.get(&quantity) else {
                return Ok(f64::NAN);
            };
            let Some(stored) = parse(cells[*column]) else {
                let (number, cell) = (column + 1, cells[*column]);
                let cause = format!(
                    "column {number} is \"{cell:.40}\", not a number; correct or delete the row"
                );
                return Err(FormatError::line(line, cause));
            };
            let is_fill = (stored - quantity.usual().fill).abs() <= FILL_TOLERANCE;
            Ok(if is_fill { f64::NAN } else { conversion.apply(heading.value(stored)) })
        };
        let frequency = |quantity| number(quantity).map(|hz| if hz > 0.0 { hz } else { f64::NAN });
        let utc: Utc =
            cell(Quantity::Utc).parse().map_err(|error| FormatError::line(line, error))?;
        let (utc_et_s, own_et_s) = (self.clock.et(utc), number(Quantity::Et)?);
        Ok(Row {
            utc,
            et_s: if (own_et_s - utc_et_s).abs() < AGREEMENT_S { own_et_s } else { utc_et_s },
            distance_km: number(Quantity::Distance)?,
            // Without a ramp this column holds a fill, which is any text but a time.
            // A ramp that has a rate and no time is refused where it is used.
            ramp_et_s: self.clock.parse(cell(Quantity::RampTime)).unwrap_or(f64::NAN),
            uplink_hz: frequency(Quantity::Uplink)?,
            uplink_hz_s: number(Quantity::UplinkRate)?,
            observed_hz: frequency(Quantity::Observed)?,
            predicted_hz: frequency(Quantity::Predicted)?,
            earth_atmosphere_hz: number(Quantity::EarthAtmosphere)?,
            signal_db: number(Quantity::Signal)?,
            differential_hz: number(Quantity::Differential)?,
        })
    }
}

/// Whether cells are those of a row in the archive's layout: after the row's
/// number, all are numbers but for its two times.
pub(super) fn is_standard_row(cells: &[String]) -> bool {
    let (utc, ramp) = (Quantity::Utc.usual().column, Quantity::RampTime.usual().column);
    let fits = |(column, cell): (usize, &String)| match column {
        0 => true,
        COUNT.. => cell.is_empty(),
        _ if column == utc => cell.contains(':'),
        _ => number::is_number(cell) == (column != ramp),
    };
    cells.len() >= COUNT && cells.iter().enumerate().all(fits)
}
