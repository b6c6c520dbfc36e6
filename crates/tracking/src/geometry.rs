//! Writing a pass's geometry and location into its record.

use crate::legs::{self, CRAFT, DOWN, UP};
use anyhow::Result;
use occ_geometry::{
    Ends, Ephemeris, Line, Precision, Sight, Track, locate, longitude_latitude_deg,
};
use occ_physics::LIGHT_KM_S;
use occ_record::Body;
use occ_record::Radio;
use occ_record::header::Location;
use occ_stream::Record;
use occ_time::Clock;

/// A link's geometry at each of a record's samples.
pub struct Scene<'a> {
    ephemeris: &'a dyn Ephemeris,
    pub ends: Ends,
    radius_km: f64,
    pub track: Track,
    pub times: Vec<f64>,
    pub sights: Vec<Sight>,
}

impl<'a> Scene<'a> {
    /// `times` rise.
    pub fn new(
        ephemeris: &'a dyn Ephemeris,
        ends: Ends,
        body: &Body,
        times: &[f64],
        (margin_s, precision): (f64, Precision),
    ) -> Result<Self> {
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
        let (sight, line) = (&self.sights[row], self.sights[row].downlink());
        let own = sight.craft.range();
        let rate = match line.is_behind_limb {
            true => line.impact.1,
            false if own.0 < line.range.0 => own.1,
            false => line.range.1,
        };
        (line.lowest_km - self.radius_km, rate)
    }

    /// Writes the geometry of `rows` into a record that has only those samples.
    pub fn write(&self, record: &mut Record, rows: &[usize], clock: &Clock) -> Result<()> {
        let sights: Vec<&Sight> = rows.iter().map(|&row| &self.sights[row]).collect();
        let down: Vec<Line> = sights.iter().map(|sight| sight.downlink()).collect();
        record.set_numbers(
            "straight_altitude_km",
            down.iter().map(|line| line.lowest_km - self.radius_km).collect(),
        );
        let mut write = |field: &str, pairs: &mut dyn Iterator<Item = (f64, f64)>| {
            let (lengths, rates) = pairs.unzip();
            record.set_numbers(field, lengths);
            record.set_numbers(&format!("{field}_s"), rates);
        };
        write(CRAFT, &mut sights.iter().map(|sight| sight.craft.range()));
        let up: Option<Vec<Line>> =
            self.ends.transmitter.map(|_| sights.iter().map(|sight| sight.uplink()).collect());
        for ([impact, range], lines) in
            [DOWN, UP].into_iter().zip([Some(&down), up.as_ref()].into_iter().flatten())
        {
            write(
                impact,
                &mut lines.iter().map(|line| {
                    if line.is_behind_limb { line.impact } else { (f64::NAN, f64::NAN) }
                }),
            );
            write(range, &mut lines.iter().map(|line| line.range));
        }

        // Bending moves a ray's lowest point along it: by degrees, at Venus.
        let radio = Radio::of(record)?;
        let (paths, residual) = (
            legs::paths(record, radio.turnaround.is_some()).unwrap_or_default(),
            record.require("residual_hz")?,
        );
        let shift_rad = |sample: usize| {
            let path =
                paths.get(sample).copied().flatten().filter(|_| residual[sample].abs() > 1.0)?;
            let bending =
                path.bending_rad(residual[sample] * (-LIGHT_KM_S / radio.frequency_hz))?;
            Some(bending / 2.0 - path.down.deflections_rad(path.down.impact_km(bending))[1])
        };
        let tangent = |sample: usize| sights[sample].tangent(shift_rad(sample).unwrap_or(0.0));
        let place = |sample: usize| {
            if down[sample].is_behind_limb {
                longitude_latitude_deg(&tangent(sample))
            } else {
                (f64::NAN, f64::NAN)
            }
        };
        // A millionth of a degree is 6 cm on Mars.
        let rounded = |degrees: f64| (degrees * 1e6).round() / 1e6;
        let (longitudes, latitudes) =
            (0..rows.len()).map(place).map(|(lon, lat)| (rounded(lon), rounded(lat))).unzip();
        record.set_numbers("lon_deg", longitudes);
        record.set_numbers("lat_deg", latitudes);
        let lowest = (0..rows.len())
            .filter(|&sample| down[sample].is_behind_limb)
            .min_by(|&a, &b| down[a].lowest_km.total_cmp(&down[b].lowest_km));
        let Some(lowest) = lowest else { return Ok(()) };
        let et = self.times[rows[lowest]] - sights[lowest].down_light_s;
        let found = locate(self.ephemeris, self.ends.planet, et, &tangent(lowest))?;
        let location = Location {
            lon_deg: Some(found.lon_deg),
            lat_deg: Some(found.lat_deg),
            local_time_h: Some(found.local_time_h),
            ls_deg: Some(found.ls_deg),
            sza_deg: Some(found.sza_deg),
            utc: Some(clock.format(et)),
        };
        record.merge("location", &location);
        Ok(())
    }
}
