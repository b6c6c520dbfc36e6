//! A pass for reading: what it is, then its atmosphere and its ionosphere.

use super::header::Header;
use super::text::{self, significant, visible};
use occ_stream::{Record, fields};

#[derive(Clone, Copy)]
enum Style {
    Decimals(usize),
    Digits(usize),
    Exact,
}

/// A field, its heading and its style. Errors are headed `±`.
type Column<'a> = (&'a str, &'a str, Style);

struct Section<'a> {
    title: &'a str,
    /// A sample is shown if it has any of these.
    needs: &'a [&'a str],
    columns: &'a [Column<'a>],
    most_rows: usize,
}

const ALTITUDE: Column = ("altitude_km", "altitude", Style::Decimals(2));

const AIR: Section = Section {
    title: "Neutral atmosphere",
    needs: &["temperature_k", "pressure_pa"],
    columns: &[
        ALTITUDE,
        ("temperature_k", "temperature", Style::Decimals(2)),
        ("temperature_sigma_k", "±", Style::Decimals(2)),
        ("pressure_pa", "pressure", Style::Digits(4)),
        ("pressure_sigma_pa", "±", Style::Digits(2)),
        ("number_density_m3", "density", Style::Digits(4)),
        ("number_density_sigma_m3", "±", Style::Digits(2)),
        ("temperature_difference_k", "T − reference", Style::Decimals(2)),
        ("temperature_difference_sigma_k", "±", Style::Decimals(2)),
    ],
    most_rows: 80,
};

const ELECTRONS: Section = Section {
    title: "Ionosphere",
    needs: &["electron_density_m3"],
    columns: &[
        ALTITUDE,
        ("electron_density_m3", "electrons", Style::Digits(3)),
        ("electron_density_sigma_m3", "±", Style::Digits(2)),
    ],
    most_rows: 24,
};

/// What is shown of a record from earlier in the pipe.
const RAYS: Section = Section {
    title: "Samples",
    needs: &[],
    columns: &[
        ("utc", "UTC", Style::Exact),
        ("straight_altitude_km", "straight ray", Style::Decimals(2)),
        ("residual_hz", "residual", Style::Decimals(4)),
        ("impact_km", "impact", Style::Decimals(3)),
        ("bending_rad", "bending", Style::Digits(4)),
        ALTITUDE,
        ("refractivity", "n − 1", Style::Digits(4)),
        ("number_density_m3", "density", Style::Digits(4)),
    ],
    most_rows: 40,
};

/// With `chosen` fields, one table of those, in full.
pub(super) fn render(record: &Record, chosen: &[String], shows_all: bool) -> String {
    let header = Header::of(record);
    let limit = |section: &Section| if shows_all { usize::MAX } else { section.most_rows };
    let show = |section: &Section, rows: Vec<usize>| section.render(record, &rows, limit(section));
    let tables = if !chosen.is_empty() {
        exact(record, chosen.iter().map(String::as_str), usize::MAX)
    } else if AIR.needs.iter().chain(ELECTRONS.needs).any(|field| record.has(field)) {
        let mut electrons = ELECTRONS.rows(record);
        if let (Some(top_km), Ok(Some(km)), false) =
            (ionosphere_top_km(&header), record.numbers("altitude_km"), shows_all)
        {
            electrons.retain(|&row| km[row] <= top_km);
        }
        show(&AIR, AIR.rows(record)) + &show(&ELECTRONS, electrons)
    } else if RAYS.columns[1..].iter().any(|(field, ..)| record.has(field)) {
        show(&RAYS, (0..record.len()).collect())
    } else {
        exact(record, record.fields().take(8), limit(&RAYS))
    };
    describe(record, &header).iter().map(|line| visible(line) + "\n").collect::<String>() + &tables
}

/// Above twice the peak's height, there is little but noise to show.
fn ionosphere_top_km(header: &Header) -> Option<f64> {
    header.number("ionosphere.peak_altitude_km").map(|km| 2.0 * km).filter(|km| *km > 0.0)
}

fn exact<'a>(record: &Record, fields: impl Iterator<Item = &'a str>, most_rows: usize) -> String {
    let columns: Vec<Column> = fields.map(|field| (field, field, Style::Exact)).collect();
    Section { columns: &columns, ..RAYS }.render(
        record,
        &(0..record.len()).collect::<Vec<_>>(),
        most_rows,
    )
}

/// The lines above the tables.
fn describe(record: &Record, header: &Header) -> Vec<String> {
    let number = |path: &str, show: fn(f64) -> String| header.number(path).map(show);
    let error = |path: &str| {
        header.number(path).map_or(String::new(), |sigma| format!(" ± {}", significant(sigma, 2)))
    };
    let joined =
        |parts: &[Option<String>]| parts.iter().flatten().cloned().collect::<Vec<_>>().join(", ");
    let pass = joined(&[
        Some(text::capitalised(&header.body())),
        header.text("model").map(|model| format!("model {model}")),
        header.text("mission"),
        header.text("direction"),
        header.text("link.station").map(|station| format!("station {station}")),
        header.text("location.utc").map(|utc| format!("{utc} UTC")),
    ]);
    let place = joined(&[
        number("location.lon_deg", |lon| format!("{lon:.2}° E")),
        number("location.lat_deg", |lat| {
            format!("{:.2}° {}", lat.abs(), if lat < 0.0 { 'S' } else { 'N' })
        }),
        number("location.local_time_h", |hour| format!("local time {hour:.2} h")),
        number("location.ls_deg", |ls| format!("Ls {ls:.2}°")),
        number("location.sza_deg", |sza| format!("solar zenith angle {sza:.1}°")),
    ]);
    let ionosphere = joined(&[
        header.number("ionosphere.peak_density_m3").map(|peak| {
            format!(
                "peak {}{} m⁻³",
                significant(peak, 3),
                error("ionosphere.peak_density_sigma_m3")
            )
        }),
        number("ionosphere.peak_altitude_km", |km| format!("at {km:.1} km")),
        number("ionosphere.tec_m2", |tec| format!("total content {} m⁻²", significant(tec, 3))),
    ]);
    let mark = if record.is_simulated() { "  (SIMULATED: not a measurement)" } else { "" };
    let labelled = [
        ("Electrons", Some(ionosphere)),
        ("Event", header.text("event.phase")),
        ("Verdict", header.text("comparison.verdict")),
    ];
    let labelled = labelled.into_iter().filter_map(|(label, text)| {
        Some(format!("{label}: {}", text.filter(|text| !text.is_empty())?))
    });
    let warnings = record
        .warnings()
        .into_iter()
        .map(|warning| format!("Warning [{}]: {}", warning.code, warning.message));
    [record.id() + mark, pass, place]
        .into_iter()
        .filter(|line| !line.is_empty())
        .chain(labelled)
        .chain(warnings)
        .collect()
}

impl Section<'_> {
    /// The samples that belong in the section, from the top down.
    fn rows(&self, record: &Record) -> Vec<usize> {
        let needed: Vec<_> = self.needs.iter().filter_map(|field| record.texts(field)).collect();
        let mut rows: Vec<usize> = (0..record.len())
            .filter(|&row| needed.iter().any(|cells| cells[row].is_some()))
            .collect();
        if let Ok(Some(altitude_km)) = record.numbers("altitude_km") {
            rows.sort_by(|&one, &other| altitude_km[other].total_cmp(&altitude_km[one]));
        }
        rows
    }

    fn render(&self, record: &Record, rows: &[usize], most_rows: usize) -> String {
        let count = rows.len().min(most_rows);
        // Evenly spread, with both ends.
        let shown: Vec<usize> =
            (0..count).map(|index| rows[index * (rows.len() - 1) / (count - 1).max(1)]).collect();
        let columns: Vec<Vec<String>> =
            self.columns.iter().filter_map(|column| cells(record, column, &shown)).collect();
        if shown.is_empty() || columns.is_empty() {
            return String::new();
        }
        let thinned = if count < rows.len() { " (thinned; --all shows every one)" } else { "" };
        format!("\n{}{thinned}\n{}", self.title, text::align(&columns))
    }
}

/// A column's heading, unit and values; `None` if the record lacks its field.
fn cells(
    record: &Record,
    &(field, heading, style): &Column,
    rows: &[usize],
) -> Option<Vec<String>> {
    let (texts, numbers) = (record.texts(field)?, record.numbers(field).ok().flatten());
    let cell = |&row: &usize| match (
        style,
        numbers.as_ref().map(|values| values[row]).filter(|value| value.is_finite()),
    ) {
        (Style::Decimals(decimals), Some(value)) if value.abs() < 1e9 => {
            format!("{value:.decimals$}")
        }
        (Style::Digits(digits), Some(value)) => significant(value, digits),
        _ => texts[row].as_deref().map_or_else(|| "-".to_owned(), visible),
    };
    let unit = fields::sample_field(field).map_or("", |field| field.unit);
    let unit = if unit == "1" { String::new() } else { unit.replace("-3", "⁻³") };
    Some([visible(heading), unit].into_iter().chain(rows.iter().map(cell)).collect())
}
