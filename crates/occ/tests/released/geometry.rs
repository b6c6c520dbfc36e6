//! The public items of `occ-geometry` 0.1.0.

use crate::traits::*;

mod root {
    use super::*;
    use occ_geometry::{EARTH, Ends, Ephemeris, GeometryError, Kernels, Line, Location, Orientation, Precision, Role, SUN, Sight, Site, State, Track, Vector};
    const _: i32 = EARTH;
    const _: () = { fn open(value: Ends) { let Ends { planet, planet_gm_km3_s2, craft, receiver, transmitter } = value; let _: i32 = planet; let _: f64 = planet_gm_km3_s2; let _: i32 = craft; let _: i32 = receiver; let _: Option<i32> = transmitter; } };
    implements!(Ends: Clone + Copy + Debug + PartialEq + Send + Sync);
    struct OwnEphemeris {}
    impl Ephemeris for OwnEphemeris {
        fn state(&self, _: i32, _: f64) -> Result<State, GeometryError> { unimplemented!() }
        fn rotation(&self, _: i32, _: f64) -> Result<nalgebra::Matrix3<f64>, GeometryError> { unimplemented!() }
    }
    const _: () = { fn open(value: GeometryError) { match value { GeometryError::Unreadable { path, cause } => { let _: std::path::PathBuf = path; let _: std::io::Error = cause; } GeometryError::Damaged { path, cause } => { let _: std::path::PathBuf = path; let _: String = cause; } GeometryError::NotFound { meta, listed } => { let _: std::path::PathBuf = meta; let _: String = listed; } GeometryError::NoKernels(a) => { let _: std::path::PathBuf = a; } GeometryError::NoLeapSeconds => {} GeometryError::NoCoverage { what, id, utc, remedy } => { let _: &'static str = what; let _: i32 = id; let _: String = utc; let _: &'static str = remedy; } GeometryError::NoEarthOrientation { id, utc } => { let _: i32 = id; let _: String = utc; } GeometryError::NoOrientation { id, utc } => { let _: i32 = id; let _: String = utc; } GeometryError::Spice { utc, cause } => { let _: String = utc; let _: String = cause; } GeometryError::Unwritable { path, cause } => { let _: std::path::PathBuf = path; let _: String = cause; } GeometryError::NotOnLimb { lat_deg, limit_deg } => { let _: f64 = lat_deg; let _: f64 = limit_deg; } } } };
    implements!(GeometryError: Debug + Display + Send + Sync + std::error::Error);
    const _: () = { fn call(a: &[std::path::PathBuf]) { let _: Result<Kernels, GeometryError> = Kernels::load(a); } };
    const _: () = { fn call(a: &Kernels) { let _: &[std::path::PathBuf] = Kernels::files(a); } };
    const _: () = { fn call(a: &Kernels) { let _: &occ_time::Clock = Kernels::clock(a); } };
    const _: () = { fn call(a: &Kernels, b: i32, c: i32, d: f64) { let _: Result<State, GeometryError> = Kernels::relative_state(a, b, c, d); } };
    implements!(Kernels: Ephemeris);
    const _: () = { fn open(value: Line) { let Line { impact, range, is_behind_limb, lowest_km } = value; let _: (f64, f64) = impact; let _: (f64, f64) = range; let _: bool = is_behind_limb; let _: f64 = lowest_km; } };
    implements!(Line: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn open(value: Location) { let Location { lon_deg, lat_deg, local_time_h, ls_deg, sza_deg } = value; let _: f64 = lon_deg; let _: f64 = lat_deg; let _: f64 = local_time_h; let _: f64 = ls_deg; let _: f64 = sza_deg; } };
    implements!(Location: Clone + Copy + Debug + PartialEq + Send + Sync);
    const _: () = { fn open(value: Orientation) { let Orientation { pole_ra_deg, pole_dec_deg, meridian_deg } = value; let _: [f64; 2] = pole_ra_deg; let _: [f64; 2] = pole_dec_deg; let _: [f64; 2] = meridian_deg; } };
    const _: () = { fn call(a: &Orientation, b: f64) { let _: nalgebra::Matrix3<f64> = Orientation::rotation(a, b); } };
    implements!(Orientation: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn open(value: Precision) { match value { Precision::Rays => {} Precision::Frequency => {} } } };
    implements!(Precision: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    const _: () = { fn open(value: Role) { match value { Role::Planet => {} Role::Spacecraft => {} Role::Station => {} } } };
    const _: () = { fn call(a: i32) { let _: Role = Role::of(a); } };
    implements!(Role: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    const _: i32 = SUN;
    const _: () = { fn open(value: Sight) { let Sight { shifts, down_light_s, light_s, craft, .. } = value; let _: [f64; 3] = shifts; let _: f64 = down_light_s; let _: f64 = light_s; let _: State = craft; } };
    const _: () = { fn call(a: &Sight) { let _: Line = Sight::downlink(a); } };
    const _: () = { fn call(a: &Sight) { let _: Line = Sight::uplink(a); } };
    const _: () = { fn call(a: &Sight, b: f64) { let _: Vector = Sight::tangent(a, b); } };
    const _: () = { fn call(a: &dyn Ephemeris, b: &Ends, c: f64) { let _: Result<Sight, GeometryError> = Sight::solve(a, b, c); } };
    implements!(Sight: Clone + Copy + Debug + Default + Send + Sync);
    const _: () = { fn open(value: Site) { let Site { lon_deg, lat_deg, height_km } = value; let _: f64 = lon_deg; let _: f64 = lat_deg; let _: f64 = height_km; } };
    implements!(Site: Clone + Copy + Debug + PartialEq + Send + Sync);
    const _: () = { fn open(value: State) { let State { km, km_s } = value; let _: Vector = km; let _: Vector = km_s; } };
    const _: () = { fn call(a: &State) { let _: (f64, f64) = State::range(a); } };
    implements!(State: Clone + Copy + Debug + Default + PartialEq + Send + Sync + std::ops::Add + std::ops::Sub);
    const _: () = { fn call(a: &dyn Ephemeris, b: &Ends, c: &[f64], d: f64, e: Precision) { let _: Result<Track, GeometryError> = Track::new(a, b, c, d, e); } };
    const _: () = { fn call(a: &Track, b: f64) { let _: Sight = Track::at(a, b); } };
    implements!(Track: Send + Sync);
    const _: () = { fn same(alias: &Vector) { let _: &nalgebra::Vector3<f64> = alias; } };
    const _: () = { fn call(a: &std::path::Path) { let _: Vec<std::path::PathBuf> = occ_geometry::find_kernels(a); } };
    const _: () = { fn call(a: &dyn Ephemeris, b: i32, c: f64, d: &Vector) { let _: Result<Location, GeometryError> = occ_geometry::locate(a, b, c, d); } };
    const _: () = { fn call(a: &Vector) { let _: (f64, f64) = occ_geometry::longitude_latitude_deg(a); } };
    const _: () = { fn call(a: &occ_geometry::builtin::System, b: (f64, f64), c: &std::path::Path) { let _: Result<(), GeometryError> = occ_geometry::write_kernels(a, b, c); } };
}

mod builtin {
    use super::*;
    use occ_geometry::builtin::{Elements, Orbit, Planet, Receiver, Scene, System};
    const _: () = { fn open(value: Elements) { let Elements { semi_major_au, eccentricity, inclination_deg, mean_longitude_deg, perihelion_longitude_deg, node_longitude_deg } = value; let _: [f64; 2] = semi_major_au; let _: [f64; 2] = eccentricity; let _: [f64; 2] = inclination_deg; let _: [f64; 2] = mean_longitude_deg; let _: [f64; 2] = perihelion_longitude_deg; let _: [f64; 2] = node_longitude_deg; } };
    implements!(Elements: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn open(value: Orbit) { let Orbit { periapsis_km, apoapsis_km, limb_distance_km, vertical_speed_km_s } = value; let _: f64 = periapsis_km; let _: f64 = apoapsis_km; let _: f64 = limb_distance_km; let _: f64 = vertical_speed_km_s; } };
    implements!(Orbit: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn open(value: Planet) { let Planet { id, gm_km3_s2, elements, orientation } = value; let _: i32 = id; let _: f64 = gm_km3_s2; let _: Elements = elements; let _: occ_geometry::Orientation = orientation; } };
    implements!(Planet: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn open(value: Receiver) { match value { Receiver::Stations(a) => { let _: Vec<(i32, occ_geometry::Site)> = a; } Receiver::Spacecraft { id, limb_distance_km } => { let _: i32 = id; let _: f64 = limb_distance_km; } } } };
    implements!(Receiver: Clone + Debug + Send + Sync);
    const _: () = { fn open(value: Scene) { let Scene { planet, earth, craft, orbit, receiver, lon_deg, lat_deg, radius_km, et, is_ingress } = value; let _: Planet = planet; let _: Elements = earth; let _: i32 = craft; let _: Orbit = orbit; let _: Receiver = receiver; let _: f64 = lon_deg; let _: f64 = lat_deg; let _: f64 = radius_km; let _: f64 = et; let _: bool = is_ingress; } };
    const _: () = { fn call(a: &Scene) { let _: Result<(System, f64), occ_geometry::GeometryError> = Scene::build(a); } };
    const _: () = { fn call(a: &Scene, b: &System, c: f64, d: &occ_geometry::Site) { let _: Result<f64, occ_geometry::GeometryError> = Scene::elevation_deg(a, b, c, d); } };
    implements!(Scene: Clone + Debug + Send + Sync);
    implements!(System: Clone + Debug + Send + Sync + occ_geometry::Ephemeris);
}

mod media {
    use super::*;
    use occ_geometry::media::{Ionosphere, Weather};
    const _: () = { fn open(value: Ionosphere) { match value { Ionosphere::Tecu(a) => { let _: f64 = a; } Ionosphere::Klobuchar(a) => { let _: [f64; 8] = a; } } } };
    const _: () = { fn call(a: &Ionosphere, b: &occ_geometry::Site, c: (f64, f64), d: f64) { let _: f64 = Ionosphere::content_m2(a, b, c, d); } };
    implements!(Ionosphere: Clone + Copy + Debug + PartialEq + Send + Sync);
    const _: () = { fn open(value: Weather) { let Weather { pressure_hpa, temperature_k, humidity } = value; let _: f64 = pressure_hpa; let _: f64 = temperature_k; let _: f64 = humidity; } };
    const _: () = { fn call(a: f64) { let _: Weather = Weather::standard(a); } };
    const _: () = { fn call(a: &Weather, b: f64) { let _: f64 = Weather::delay_m(a, b); } };
    implements!(Weather: Clone + Copy + Debug + PartialEq + Send + Sync);
}

mod predict {
    use super::*;
    use occ_geometry::predict::{Model, Passage, Ramp, Uplink};
    const _: () = { fn open(value: Model) { let Model { clocks, shapiro, troposphere, weather, ionosphere, count_s } = value; let _: bool = clocks; let _: bool = shapiro; let _: bool = troposphere; let _: Option<occ_geometry::media::Weather> = weather; let _: Option<occ_geometry::media::Ionosphere> = ionosphere; let _: f64 = count_s; } };
    const _: () = { fn call(a: &Model) { let _: f64 = Model::margin_s(a); } };
    const _: () = { fn call(a: &Model, b: &occ_geometry::Track, c: f64) { let _: Passage = Model::passage(a, b, c); } };
    implements!(Model: Clone + Copy + Debug + PartialEq + Send + Sync);
    const _: () = { fn open(value: Passage) { let Passage { sent_et, motion, shapiro, clocks, troposphere, elevation_deg, .. } = value; let _: [f64; 2] = sent_et; let _: f64 = motion; let _: f64 = shapiro; let _: f64 = clocks; let _: f64 = troposphere; let _: Option<f64> = elevation_deg; } };
    const _: () = { fn call(a: &Passage, b: f64, c: f64) { let _: f64 = Passage::ionosphere(a, b, c); } };
    const _: () = { fn call(a: &Passage, b: f64, c: f64) { let _: f64 = Passage::received_hz(a, b, c); } };
    implements!(Passage: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn open(value: Ramp) { let Ramp { start_et, frequency_hz, rate_hz_s, end_et } = value; let _: f64 = start_et; let _: f64 = frequency_hz; let _: f64 = rate_hz_s; let _: Option<f64> = end_et; } };
    implements!(Ramp: Clone + Copy + Debug + PartialEq + Send + Sync);
    const _: () = { fn call(a: &[Ramp]) { let _: Option<Uplink> = Uplink::new(a); } };
    const _: () = { fn call(a: &Uplink, b: f64, c: f64) { let _: f64 = Uplink::mean_hz(a, b, c); } };
    implements!(Uplink: Clone + Debug + Send + Sync);
}
