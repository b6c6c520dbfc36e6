//! Which column holds what: as the archive lays them out, or as a label says.

use super::Row;
use crate::FormatError;
use crate::pds::Layout;
use crate::table::Heading;
use crate::units::Conversion;
use occ_time::{Clock, Utc};

/// The columns of the archive's layout.
pub(super) const COUNT: usize = 17;

/// Each quantity that is read: its place in the archive's layout, words that
/// its name has in a label, its unit, and its usual fill.
const QUANTITIES: [(usize, &[&str], &str, f64); 11] = [
    (1, &["utc"], "", 0.0),
    (3, &["ephemeris"], "s", 0.0),
    (4, &["distance", "impact"], "km", -99_999.999_999),
    (5, &["reference_time"], "", 0.0),
    (6, &["constant_term"], "Hz", 0.0),
    (7, &["linear_term", "ramp_rate"], "", -99_999.999_999),
    (8, &["observed", "sky_frequency"], "Hz", 0.0),
    (9, &["predicted"], "Hz", 0.0),
    (10, &["atmospher"], "Hz", -9.999_999),
    (12, &["signal_level"], "dB", -999.9),
    (13, &["differential"], "Hz", -999_999_999.999_999),
];
const UTC: usize = 0;
const RAMP_TIME: usize = 3;
const OBSERVED: usize = 6;
const PREDICTED: usize = 7;

struct Source {
    column: usize,
    heading: Heading,
    conversion: Conversion,
}

/// The source of each of the quantities.
pub(super) struct Columns {
    pub count: usize,
    sources: [Option<Source>; QUANTITIES.len()],
    clock: Clock,
}

impl Columns {
    pub fn standard() -> Self {
        let source =
            |column| Source { column, heading: Heading::default(), conversion: Conversion::NONE };
        Self {
            count: COUNT,
            sources: QUANTITIES.map(|(column, ..)| Some(source(column))),
            clock: Clock::default(),
        }
    }

    /// The columns that a label names; `None` unless they are those of a Doppler table.
    pub fn named(layout: &Layout) -> Option<Self> {
        let keys: Vec<String> = layout.fields.iter().map(|field| field.heading.key()).collect();
        let named = QUANTITIES.map(|(_, words, ..)| {
            let is_spread =
                |key: &str| ["sigma", "residual", "minus"].iter().any(|word| key.contains(word));
            keys.iter()
                .position(|key| words.iter().any(|word| key.contains(word)) && !is_spread(key))
        });
        named[UTC]
            .and(named[PREDICTED])
            .and(named[OBSERVED])
            .filter(|&column| keys[column].contains("freq"))?;
        // A name that is not known keeps its usual place, if all others do.
        let is_usual = keys.len() == COUNT
            && named
                .iter()
                .zip(QUANTITIES)
                .all(|(found, (usual, ..))| found.is_none_or(|found| found == usual));
        let sources = std::array::from_fn(|index| {
            let (usual, _, unit, _) = QUANTITIES[index];
            let column = named[index].or(is_usual.then_some(usual))?;
            let heading = layout.fields[column].heading.clone();
            let conversion = Conversion::between(&heading.unit, unit).unwrap_or(Conversion::NONE);
            Some(Source { column, heading, conversion })
        });
        Some(Self { count: keys.len(), sources, clock: Clock::default() })
    }

    /// Reads a row of `count` cells.
    pub fn row(
        &self,
        line: usize,
        cells: &[&str],
        parse: impl Fn(&str) -> Option<f64>,
    ) -> Result<Row, FormatError> {
        let cell =
            |index: usize| self.sources[index].as_ref().map_or("", |source| cells[source.column]);
        let number = |index: usize| {
            let Some(Source { column, heading, conversion }) = &self.sources[index] else {
                return Ok(f64::NAN);
            };
            match parse(cells[*column]) {
                Some(stored) if (stored - QUANTITIES[index].3).abs() <= 1e-5 => Ok(f64::NAN),
                Some(stored) => Ok(conversion.apply(heading.value(stored))),
                None => Err(FormatError::line(
                    line,
                    format!(
                        "column {} is \"{:.40}\", not a number; correct or delete the row",
                        column + 1,
                        cells[*column]
                    ),
                )),
            }
        };
        let frequency = |index| number(index).map(|hz| if hz > 0.0 { hz } else { f64::NAN });
        let utc: Utc = cell(UTC).parse().map_err(|error| FormatError::line(line, error))?;
        let utc_et_s = self.clock.et(utc);
        Ok(Row {
            utc,
            // The table's own ephemeris time has more digits than its UTC.
            et_s: Some(number(1)?).filter(|et| (et - utc_et_s).abs() < 2e-3).unwrap_or(utc_et_s),
            distance_km: number(2)?,
            ramp_et_s: self.clock.parse(cell(RAMP_TIME)).unwrap_or(f64::NAN),
            uplink_hz: frequency(4)?,
            uplink_hz_s: number(5)?,
            observed_hz: frequency(OBSERVED)?,
            predicted_hz: frequency(PREDICTED)?,
            earth_atmosphere_hz: number(8)?,
            signal_db: number(9)?,
            differential_hz: number(10)?,
        })
    }
}
