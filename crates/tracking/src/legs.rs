//! The legs of a link as a record holds them, and as the physics takes them.

use occ_physics::rays::{Leg, Moving, Path};
use occ_stream::{Record, StreamError};

/// The fields of each leg: its impact parameter, then its far end's range.
pub const DOWN: [&str; 2] = ["down_impact_km", "down_range_km"];
pub const UP: [&str; 2] = ["up_impact_km", "up_range_km"];
pub const CRAFT: &str = "craft_radius_km";

/// Each sample's legs. A sample has none if the limb is not between the ends,
/// or if the ray sinks so slowly that its Doppler says little about bending.
pub fn paths(record: &Record, has_uplink: bool) -> Result<Vec<Option<Path>>, StreamError> {
    let moving = |field: &str| -> Result<Vec<Moving>, StreamError> {
        let (lengths, rates) = (record.require(field)?, record.require(&format!("{field}_s"))?);
        Ok(lengths.into_iter().zip(rates).map(|(km, km_s)| Moving { km, km_s }).collect())
    };
    let legs = |[impact, range]: [&str; 2]| -> Result<Vec<Option<Leg>>, StreamError> {
        let (impact, craft, range) = (moving(impact)?, moving(CRAFT)?, moving(range)?);
        Ok((0..record.len()).map(|row| Leg::new(impact[row], craft[row], range[row])).collect())
    };
    let (down, up) = (legs(DOWN)?, has_uplink.then(|| legs(UP)).transpose()?);
    let lowest = down.iter().flatten().min_by(|a, b| a.straight.km.total_cmp(&b.straight.km));
    let least_speed = lowest.map_or(0.0, |leg| 0.2 * leg.straight.km_s.abs());
    let path = |(row, down): (usize, &Option<Leg>)| {
        let down =
            down.filter(|leg| leg.straight.km_s.abs() > least_speed && leg.lever_km() > 30.0)?;
        Some(Path { down, up: if let Some(up) = &up { Some(up[row]?) } else { None } })
    };
    Ok(down.iter().enumerate().map(path).collect())
}
