//! The link and the solar system in which a pass is simulated.

use crate::settings::{Band, Settings};
use anyhow::{Context, Result, ensure};
use occ_geometry::builtin::{Elements, Orbit, Planet, Receiver, Scene, System};
use occ_geometry::{Orientation, Site};
use occ_record::header::{Direction, Link, LinkKind, Ramp, S_OVER_X, turnaround};
use occ_record::{Body, Catalog};
use occ_stream::Record;

/// A record with no samples that names the mission and body, and the link.
/// Stations that the user left open are still to be chosen.
pub fn link(args: &Settings, catalog: &Catalog, et: f64) -> Result<(Record, Link)> {
    let mut record = Record::new(&args.id, 0);
    record.set("simulated", &true);
    let usual = if args.link.body.as_deref().is_some_and(|body| body.eq_ignore_ascii_case("venus"))
    {
        "vex"
    } else {
        "mex"
    };
    let name = args.link.mission.as_deref().unwrap_or(usual);
    let mut given = args.link.clone();
    given.mission = Some(name.to_owned());
    let mut link = given.resolve(&mut record, catalog, f64::NAN)?;
    let (name, mission) = catalog.mission(name)?;
    let kind = link.kind.unwrap_or_default();
    if kind == LinkKind::Crosslink && link.receiver.is_none() {
        link.receiver = Some(if name == "tgo" { "mex" } else { "tgo" }.to_owned());
    }
    let [x_band_hz, s_band_hz] = [8.42e9, 2.296e9];
    let nominal_hz = match (kind.has_uplink(), args.uplink_band, args.downlink_band) {
        (true, Band::X, _) => mission.uplink_hz,
        (true, Band::S, _) => mission.uplink_hz.map(|hz| (hz * 221.0 / 749.0).round()),
        (false, _, Band::X) => mission.downlink_hz,
        (false, _, Band::S) => mission.downlink_hz.map(|hz| (hz * S_OVER_X).round()),
    };
    let frequency_hz = args
        .link
        .uplink_hz
        .or(nominal_hz)
        .context("the catalogue gives the mission no frequency; give --uplink-hz")?;
    ensure!(
        (1e8..1e11).contains(&frequency_hz),
        "--uplink-hz must lie between 100 MHz and 100 GHz"
    );
    link.ramps = Some(vec![Ramp {
        start_et_s: Some(et.round()),
        frequency_hz,
        rate_hz_s: args.ramp_hz_s,
        ..Ramp::default()
    }]);
    let standard =
        turnaround(frequency_hz, if args.downlink_band == Band::X { x_band_hz } else { s_band_hz });
    link.turnaround = kind.has_uplink().then(|| args.link.turnaround.unwrap_or(standard));
    link.frequency_hz = Some(frequency_hz * link.turnaround.unwrap_or(1.0));
    link.second_ratio = (args.bands == 2 && args.downlink_band == Band::X).then_some(S_OVER_X);
    Ok((record, link))
}

/// Invents the orbit, and gives the link the stations that see the planet best.
/// Also returns the time of the occultation at the planet.
pub fn invent(
    args: &Settings,
    catalog: &Catalog,
    record: &Record,
    link: &mut Link,
    (surface_km, et): (f64, f64),
) -> Result<(System, f64)> {
    let (geometry, body) = (&args.geometry, catalog.body_of(record)?);
    ensure!(
        body.naif_id != occ_geometry::EARTH || link.receiver.is_some(),
        "Earth can only be sounded between spacecraft; give --link crosslink"
    );
    let mission = catalog.mission(&record.get::<String>("mission")?.unwrap_or_default())?.1;
    let orbit = mission
        .orbit
        .context("the catalogue gives the mission no `orbit`; add one, or give --kernels")?;
    ensure!(
        body.radius_km + orbit.apoapsis_km > surface_km + 100.0
            && orbit.apoapsis_km >= orbit.periapsis_km,
        "the mission's `orbit` is too low, or its apsides are swapped"
    );
    let site = |[lon_deg, lat_deg, height_km]: [f64; 3]| Site { lon_deg, lat_deg, height_km };
    let mut sites: Vec<(&str, i32, Site)> = catalog
        .stations()
        .filter_map(|(name, station)| Some((name, station.naif_id, site(station.site?))))
        .collect();
    let (elements, orientation) = motion(&body)?;
    let scene = Scene {
        planet: Planet { id: body.naif_id, gm_km3_s2: body.gm_m3_s2 / 1e9, elements, orientation },
        earth: motion(catalog.body("earth")?.1)?.0,
        craft: mission.naif_id,
        orbit: Orbit {
            periapsis_km: body.radius_km + orbit.periapsis_km,
            apoapsis_km: body.radius_km + orbit.apoapsis_km,
            limb_distance_km: geometry
                .limb_distance_km
                .unwrap_or(orbit.limb_distance_km)
                .max(500.0),
            vertical_speed_km_s: geometry.vertical_speed_km_s.unwrap_or(orbit.vertical_speed_km_s),
        },
        receiver: match &link.receiver {
            Some(name) => Receiver::Spacecraft {
                id: catalog.mission(name)?.1.naif_id,
                limb_distance_km: geometry.receiver_distance_km,
            },
            None => Receiver::Stations(sites.iter().map(|&(_, id, site)| (id, site)).collect()),
        },
        lon_deg: geometry.lon,
        lat_deg: geometry.lat,
        radius_km: surface_km,
        et,
        is_ingress: geometry.direction != Some(Direction::Egress),
    };
    let (system, et) = scene.build()?;
    if link.receiver.is_none() {
        let elevation = |site: &Site| scene.elevation_deg(&system, et, site).unwrap_or(-90.0);
        sites.sort_by(|a, b| elevation(&b.2).total_cmp(&elevation(&a.2)));
        for name in [&link.station, &link.uplink_station].into_iter().flatten() {
            ensure!(
                catalog.station(name)?.1.site.is_some(),
                "the catalogue gives station {name} no `site`; add one, or give --kernels"
            );
        }
        link.station = link.station.take().or(sites.first().map(|best| best.0.to_owned()));
        let other = sites
            .iter()
            .find(|site| Some(site.0) != link.station.as_deref())
            .filter(|_| link.kind == Some(LinkKind::ThreeWay));
        link.uplink_station = link.uplink_station.take().or(other.map(|other| other.0.to_owned()));
    }
    Ok((system, et))
}

fn motion(body: &Body) -> Result<(Elements, Orientation)> {
    let orbit = body
        .orbit
        .context("the catalogue gives the body no `orbit`; add one, or give --kernels")?;
    let elements = Elements {
        semi_major_au: orbit.semi_major_au,
        eccentricity: orbit.eccentricity,
        inclination_deg: orbit.inclination_deg,
        mean_longitude_deg: orbit.mean_longitude_deg,
        perihelion_longitude_deg: orbit.perihelion_longitude_deg,
        node_longitude_deg: orbit.node_longitude_deg,
    };
    Ok((
        elements,
        Orientation {
            pole_ra_deg: orbit.pole_ra_deg,
            pole_dec_deg: orbit.pole_dec_deg,
            meridian_deg: orbit.meridian_deg,
        },
    ))
}
