//! Writing a pass's geometry and location into its record.

use crate::legs::{self, CRAFT, DOWN, LegFields, UP};
use anyhow::Result;
use occ_geometry::{
    Ends, Ephemeris, GeometryError, Line, Precision, Sight, Track, Vector, locate,
    longitude_latitude_deg,
};
use occ_physics::LIGHT_KM_S;
use occ_record::header::{Header, Location};
use occ_record::{Body, Radio, sample};
use occ_stream::Record;
use occ_time::Clock;

/// A smaller residual moves a ray's lowest point by under 0.001°.
const UNBENT_HZ: f64 = 1.0;

/// The lowest point of the straight downlink.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub altitude_km: f64,
    pub rising_km_s: f64,
    /// If not, the lowest point is an end of the link.
    pub is_behind_limb: bool,
}

/// A link's geometry at each of a record's samples.
pub struct LinkGeometry<'a> {
    ephemeris: &'a dyn Ephemeris,
    pub ends: Ends,
    radius_km: f64,
    pub track: Track,
    pub times: Vec<f64>,
    pub sights: Vec<Sight>,
}

impl<'a> LinkGeometry<'a> {
    /// `times` rise.
    pub fn new(
        ephemeris: &'a dyn Ephemeris,
        ends: Ends,
        body: &Body,
        times: &[f64],
        (margin_s, precision): (f64, Precision),
    ) -> Result<Self, GeometryError> {
        let track = Track::new(ephemeris, &ends, times, margin_s, precision)?;
        let sights = times.iter().map(|&et| track.at(et)).collect();
        Ok(Self {
            ephemeris,
            ends,
            radius_km: body.radius_km,
            track,
            times: times.to_vec(),
            sights,
        })
    }

    /// The straight downlink's lowest altitude, and its rate.
    pub fn height(&self, row: usize) -> (f64, f64) {
        let level = self.level(row);
        (level.altitude_km, level.rising_km_s)
    }

    pub(crate) fn level(&self, row: usize) -> Level {
        let (sight, line) = (&self.sights[row], self.sights[row].downlink());
        let (_, rising_km_s) = match line.is_behind_limb {
            true => line.impact,
            false if sight.craft.range() < line.range => sight.craft.range(),
            false => line.range,
        };
        Level {
            altitude_km: line.lowest_km - self.radius_km,
            rising_km_s,
            is_behind_limb: line.is_behind_limb,
        }
    }

    /// Writes the geometry of `rows` into a record that has only those samples, with their residuals.
    pub fn write(&self, record: &mut Record, rows: &[usize], clock: &Clock) -> Result<()> {
        let sights: Vec<&Sight> = rows.iter().map(|&row| &self.sights[row]).collect();
        let down: Vec<Line> = sights.iter().map(|sight| sight.downlink()).collect();
        let altitudes = down.iter().map(|line| line.lowest_km - self.radius_km);
        record.set_numbers(sample::STRAIGHT_ALTITUDE_KM, altitudes.collect());
        CRAFT.write(record, sights.iter().map(|sight| sight.craft.range()));
        write_leg(record, DOWN, &down);
        if self.ends.transmitter.is_some() {
            write_leg(record, UP, &sights.iter().map(|sight| sight.uplink()).collect::<Vec<_>>());
        }

        let tangents = tangents(record, &sights, &down)?;
        write_places(record, &tangents);
        let placed = tangents
            .iter()
            .enumerate()
            .filter_map(|(index, tangent)| Some((index, tangent.as_ref()?)));
        if let Some((lowest, tangent)) =
            placed.min_by(|a, b| down[a.0].lowest_km.total_cmp(&down[b.0].lowest_km))
        {
            let et = self.times[rows[lowest]] - sights[lowest].down_light_s;
            self.location(et, tangent, clock)?.amend(record);
        }
        Ok(())
    }

    fn location(&self, et: f64, tangent: &Vector, clock: &Clock) -> Result<Location> {
        let found = locate(self.ephemeris, self.ends.planet, et, tangent)?;
        Ok(Location {
            lon_deg: Some(found.lon_deg),
            lat_deg: Some(found.lat_deg),
            local_time_h: Some(found.local_time_h),
            ls_deg: Some(found.ls_deg),
            sza_deg: Some(found.sza_deg),
            utc: Some(clock.format(et)),
        })
    }
}

fn write_leg(record: &mut Record, fields: LegFields, lines: &[Line]) {
    let impact = |line: &Line| if line.is_behind_limb { line.impact } else { (f64::NAN, f64::NAN) };
    fields.impact.write(record, lines.iter().map(impact));
    fields.range.write(record, lines.iter().map(|line| line.range));
}

/// The planet-fixed direction of each ray's lowest point, if it passes behind the
/// limb. Bending moves that point along the ray: by degrees, at Venus.
fn tangents(record: &Record, sights: &[&Sight], down: &[Line]) -> Result<Vec<Option<Vector>>> {
    let (radio, residual_hz) = (Radio::of(record)?, record.require(sample::RESIDUAL_HZ)?);
    let has_uplink = radio.turnaround.is_some();
    let has_rays = record.has(DOWN.impact.km) && (!has_uplink || record.has(UP.impact.km));
    let paths = if has_rays { legs::paths(record, has_uplink)? } else { vec![None; record.len()] };
    let km_s_per_hz = -LIGHT_KM_S / radio.frequency_hz;
    let shift_rad = |index: usize| {
        let path = paths[index].filter(|_| residual_hz[index].abs() > UNBENT_HZ)?;
        let bending_rad = path.bending_rad(residual_hz[index] * km_s_per_hz)?;
        let [_, at_far_end] = path.down.deflections_rad(path.down.impact_km(bending_rad));
        Some(bending_rad / 2.0 - at_far_end)
    };
    let tangent = |index: usize| {
        down[index].is_behind_limb.then(|| sights[index].tangent(shift_rad(index).unwrap_or(0.0)))
    };
    Ok((0..sights.len()).map(tangent).collect())
}

fn write_places(record: &mut Record, tangents: &[Option<Vector>]) {
    // A millionth of a degree is 6 cm on Mars.
    let rounded = |degrees: f64| (degrees * 1e6).round() / 1e6;
    let places = tangents
        .iter()
        .map(|tangent| tangent.as_ref().map_or((f64::NAN, f64::NAN), longitude_latitude_deg));
    let (longitudes, latitudes) = places.map(|(lon, lat)| (rounded(lon), rounded(lat))).unzip();
    record.set_numbers(sample::LON_DEG, longitudes);
    record.set_numbers(sample::LAT_DEG, latitudes);
}
