//! One instant of a link, with the light time solved.

use crate::{
    EARTH, Ephemeris, GeometryError, LIGHT_KM_S, Role, SUN, SUN_GM_KM3_S2, State, Vector, earth,
};

/// The NAIF codes of everything on a link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ends {
    pub planet: i32,
    pub planet_gm_km3_s2: f64,
    /// The spacecraft that transmits, or turns the signal around.
    pub craft: i32,
    /// A station or another spacecraft.
    pub receiver: i32,
    /// The station that sends the uplink, if there is one.
    pub transmitter: Option<i32>,
}

/// The far end of a leg.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FarEnd {
    /// In the planet's rest frame at the time of transponding.
    pub state: State,
    /// For a station: its position and the direction of the spacecraft, Earth-fixed.
    pub site_km: Vector,
    pub look: Vector,
}

/// A link at one time of reception. Rates are with respect to that time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sight {
    /// The received frequency over the transmitted one, less one, in three
    /// parts: from motion, from the Shapiro delay, and from clock rates.
    pub shifts: [f64; 3],
    /// From the spacecraft to the receiver.
    pub down_light_s: f64,
    /// From the transmitter to the receiver.
    pub light_s: f64,
    /// The spacecraft about the planet.
    pub craft: State,
    pub(crate) down: FarEnd,
    pub(crate) up: FarEnd,
    /// In the planet's own frame: the spacecraft, and the way to the receiver.
    pub(crate) fixed_craft_km: Vector,
    pub(crate) fixed_look: Vector,
}

/// A straight leg as the planet sees it. Pairs are a length and its rate.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub impact: (f64, f64),
    /// The far end's distance from the centre.
    pub range: (f64, f64),
    /// Whether the closest approach lies between the ends.
    pub is_behind_limb: bool,
    /// The least distance of the leg itself from the centre.
    pub lowest_km: f64,
}

/// The number of values in a [`Sight`].
pub(crate) const VALUES: usize = 41;

impl Sight {
    /// The part of [`Self::shifts`] that comes from motion.
    pub(crate) fn motion(&self) -> f64 {
        self.shifts[0]
    }

    pub fn downlink(&self) -> Line {
        self.line(self.down.state)
    }

    /// Meaningful only on a link with a transmitter.
    pub fn uplink(&self) -> Line {
        self.line(self.up.state)
    }

    fn line(&self, far: State) -> Line {
        let chord = far - self.craft;
        let (length, length_rate) = chord.range();
        let area = State {
            km: self.craft.km.cross(&chord.km),
            km_s: self.craft.km_s.cross(&chord.km) + self.craft.km.cross(&chord.km_s),
        };
        let (area, area_rate) = area.range();
        let impact = area / length;
        let is_behind_limb = self.craft.km.dot(&chord.km) < 0.0 && far.km.dot(&chord.km) > 0.0;
        let lowest_km =
            if is_behind_limb { impact } else { self.craft.km.norm().min(far.km.norm()) };
        Line {
            impact: (impact, (area_rate - impact * length_rate) / length),
            range: far.range(),
            is_behind_limb,
            lowest_km,
        }
    }

    /// The planet-fixed direction of the downlink's lowest point, when bending
    /// has moved it by `shift_rad` towards the spacecraft.
    pub fn tangent(&self, shift_rad: f64) -> Vector {
        let straight = (self.fixed_craft_km
            - self.fixed_look * self.fixed_craft_km.dot(&self.fixed_look))
        .normalize();
        straight * shift_rad.cos() - self.fixed_look * shift_rad.sin()
    }

    /// Solves the link for a time of reception.
    pub fn solve(ephemeris: &dyn Ephemeris, ends: &Ends, et: f64) -> Result<Self, GeometryError> {
        // The planet comes first: a spacecraft's error would hide its absence.
        let planet_now = ephemeris.state(ends.planet, et)?;
        let receiver = Node::new(ephemeris, ends.receiver, et)?;
        let first_guess = match Role::of(ends.receiver) {
            Role::Station => light_time(planet_now, receiver.state, 0.0, None),
            _ => 0.0,
        };
        let sun = ephemeris.state(SUN, et - first_guess)?;
        let (down_light_s, craft) =
            departure(ephemeris, ends.craft, receiver.state, et, first_guess, sun)?;
        let craft_et = et - down_light_s;
        let planet = ephemeris.state(ends.planet, craft_et)?;
        let [motion, shapiro] = leg_shifts(craft, receiver.state, sun);
        let pace = 1.0 + motion;
        let about_planet = |state: State, rate: f64, delay_s: f64| State {
            km: state.km - planet.coast(delay_s).km,
            km_s: (state.km_s - planet.km_s) * rate,
        };
        let slowness = |node: &Node, delay_s: f64| {
            let (centre, gm) =
                node.earth.map_or((planet.coast(delay_s), ends.planet_gm_km3_s2), |earth| {
                    (earth, earth::GM_KM3_S2)
                });
            let potential = SUN_GM_KM3_S2 / (node.state.km - sun.km).norm()
                + gm / (node.state.km - centre.km).norm();
            (potential + node.state.km_s.norm_squared() / 2.0) / LIGHT_KM_S.powi(2)
        };
        let mut sight = Self {
            shifts: [motion, shapiro, slowness(&receiver, down_light_s)],
            down_light_s,
            light_s: down_light_s,
            craft: about_planet(craft, pace, 0.0),
            down: receiver.far_end(about_planet(receiver.state, 1.0, down_light_s), craft),
            ..Self::default()
        };
        let rotation = ephemeris.rotation(ends.planet, craft_et)?;
        sight.fixed_craft_km = rotation * sight.craft.km;
        sight.fixed_look = rotation * (sight.down.state.km - sight.craft.km).normalize();

        let Some(id) = ends.transmitter else {
            sight.shifts[2] -= slowness(&Node { et: craft_et, state: craft, earth: None }, 0.0);
            return Ok(sight);
        };
        let guess = light_time(
            receiver.earth.unwrap_or(receiver.state).coast(-down_light_s),
            craft,
            0.0,
            None,
        );
        let (up_light_s, state) = departure(ephemeris, id, craft, craft_et, guess, sun)?;
        let transmitter = Node::with_state(ephemeris, id, craft_et - up_light_s, state)?;
        let [up_motion, up_shapiro] = leg_shifts(state, craft, sun);
        sight.shifts[0] += up_motion * pace;
        sight.shifts[1] += up_shapiro * pace;
        sight.shifts[2] -= slowness(&transmitter, -up_light_s);
        sight.light_s += up_light_s;
        sight.up =
            transmitter.far_end(about_planet(state, 1.0 + sight.shifts[0], -up_light_s), craft);
        Ok(sight)
    }

    fn parts(&mut self) -> impl Iterator<Item = &mut f64> {
        let Self { shifts, down_light_s, light_s, craft, down, up, fixed_craft_km, fixed_look } =
            self;
        let vectors = [
            &mut craft.km,
            &mut craft.km_s,
            fixed_craft_km,
            fixed_look,
            &mut down.state.km,
            &mut down.state.km_s,
            &mut down.site_km,
            &mut down.look,
            &mut up.state.km,
            &mut up.state.km_s,
            &mut up.site_km,
            &mut up.look,
        ];
        shifts
            .iter_mut()
            .chain([down_light_s, light_s])
            .chain(vectors.into_iter().flat_map(|vector| vector.as_mut_slice()))
    }

    pub(crate) fn to_values(mut self) -> [f64; VALUES] {
        let mut values = [0.0; VALUES];
        values.iter_mut().zip(self.parts()).for_each(|(value, part)| *value = *part);
        values
    }

    pub(crate) fn from_values(values: &[f64; VALUES]) -> Self {
        let mut sight = Self::default();
        sight.parts().zip(values).for_each(|(part, value)| *part = *value);
        sight
    }
}

/// An end of the link at its own time.
struct Node {
    et: f64,
    state: State,
    /// Earth's state, for a station.
    earth: Option<State>,
}

impl Node {
    fn new(ephemeris: &dyn Ephemeris, id: i32, et: f64) -> Result<Self, GeometryError> {
        // Earth comes first, for the same reason as the planet.
        let mut node = Self::with_state(ephemeris, id, et, State::default())?;
        node.state = ephemeris.state(id, et)?;
        Ok(node)
    }

    fn with_state(
        ephemeris: &dyn Ephemeris,
        id: i32,
        et: f64,
        state: State,
    ) -> Result<Self, GeometryError> {
        let earth =
            (Role::of(id) == Role::Station).then(|| ephemeris.state(EARTH, et)).transpose()?;
        Ok(Self { et, state, earth })
    }

    fn far_end(&self, about_planet: State, craft: State) -> FarEnd {
        let Some(earth) = self.earth else {
            return FarEnd { state: about_planet, ..FarEnd::default() };
        };
        let rotation = earth::ORIENTATION.rotation(self.et);
        let look = rotation * (craft.km - self.state.km).normalize();
        FarEnd { state: about_planet, site_km: rotation * (self.state.km - earth.km), look }
    }
}

/// The light time to `receiver` from a source that had the state `source`
/// `guess_s` before and moves in a straight line.
fn light_time(source: State, receiver: State, guess_s: f64, sun: Option<State>) -> f64 {
    let delay = sun.map_or(0.0, |sun| shapiro(source, receiver, sun).0);
    (0..4).fold(guess_s, |light_s, _| {
        (receiver.km - source.coast(guess_s - light_s).km).norm() / LIGHT_KM_S + delay
    })
}

/// The light time from object `id` to `receiver`, and the object's state when it sent.
fn departure(
    ephemeris: &dyn Ephemeris,
    id: i32,
    receiver: State,
    et: f64,
    mut light_s: f64,
    sun: State,
) -> Result<(f64, State), GeometryError> {
    let mut state = ephemeris.state(id, et - light_s)?;
    for _ in 0..6 {
        let better = light_time(state, receiver, light_s, Some(sun));
        if (better - light_s).abs() < 5e-8 {
            return Ok((better, state));
        }
        (light_s, state) = (better, ephemeris.state(id, et - better)?);
    }
    Ok((light_s, state))
}

/// The Sun's Shapiro delay on a leg, and its rate.
fn shapiro(source: State, receiver: State, sun: State) -> (f64, f64) {
    let scale = 2.0 * SUN_GM_KM3_S2 / LIGHT_KM_S.powi(3);
    let (one, other, (chord, chord_rate)) =
        ((source - sun).range(), (receiver - sun).range(), (receiver - source).range());
    let (sum, sum_rate) = (one.0 + other.0, one.1 + other.1);
    let rate = (sum_rate + chord_rate) / (sum + chord) - (sum_rate - chord_rate) / (sum - chord);
    (scale * ((sum + chord) / (sum - chord)).ln(), scale * rate)
}

/// d(time sent) / d(time received) − 1, from motion and from the Shapiro delay.
/// It comes from velocities: differences of light times near 1000 s would
/// carry millihertz of rounding.
fn leg_shifts(source: State, receiver: State, sun: State) -> [f64; 2] {
    let along = (receiver.km - source.km).normalize() / LIGHT_KM_S;
    [along.dot(&(source.km_s - receiver.km_s)), -shapiro(source, receiver, sun).1]
        .map(|shift| shift / (1.0 - along.dot(&source.km_s)))
}
