//! The sky frequency that would arrive if the planet had no atmosphere.

use crate::media::{Ionosphere, PLASMA_M3_HZ2, Weather};
use crate::sight::FarEnd;
use crate::{LIGHT_KM_S, Sight, Site, Track};

/// A transmitted frequency that changes steadily from a time on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ramp {
    pub start_et: f64,
    pub frequency_hz: f64,
    pub rate_hz_s: f64,
    /// When it ends, if not with the next.
    pub end_et: Option<f64>,
}

/// The transmitted frequency over time.
///
/// Where ramps overlap, the one that started last rules; when it ends, an
/// earlier one that is still open rules again. Outside all ramps, the one
/// before (or the first) is extended.
#[derive(Clone, Debug)]
pub struct Uplink {
    /// Each ramp that rules, from when.
    pieces: Vec<(f64, Ramp)>,
}

impl Uplink {
    /// `None` without any ramp.
    pub fn new(ramps: &[Ramp]) -> Option<Self> {
        let mut ramps = ramps.to_vec();
        ramps.sort_by(|a, b| a.start_et.total_cmp(&b.start_et));
        let mut changes: Vec<f64> =
            ramps.iter().flat_map(|ramp| [Some(ramp.start_et), ramp.end_et]).flatten().collect();
        changes.sort_by(f64::total_cmp);
        let mut pieces = vec![(f64::NEG_INFINITY, *ramps.first()?)];
        let (mut waiting, mut open) = (ramps.into_iter().peekable(), Vec::new());
        for time in changes {
            open.extend(std::iter::from_fn(|| waiting.next_if(|ramp| ramp.start_et <= time)));
            while open.pop_if(|ramp| ramp.end_et.is_some_and(|end| end <= time)).is_some() {}
            pieces.extend(open.last().map(|&ramp| (time, ramp)));
        }
        Some(Self { pieces })
    }

    /// The mean frequency from `start_et` to `end_et`.
    pub fn mean_hz(&self, start_et: f64, end_et: f64) -> f64 {
        let first = self.pieces.partition_point(|(from, _)| *from <= start_et).saturating_sub(1);
        let reference = self.pieces[first].1;
        let offset = |ramp: &Ramp, et: f64| {
            ramp.frequency_hz - reference.frequency_hz + ramp.rate_hz_s * (et - ramp.start_et)
        };
        if end_et <= start_et {
            return reference.frequency_hz + offset(&reference, start_et);
        }
        let mut cycles = 0.0;
        for (index, (from, ramp)) in
            self.pieces.iter().enumerate().skip(first).take_while(|(_, (from, _))| *from < end_et)
        {
            let (from, to) = (
                from.max(start_et),
                self.pieces.get(index + 1).map_or(end_et, |next| next.0.min(end_et)),
            );
            cycles += (to - from) * offset(ramp, from + (to - from) / 2.0);
        }
        reference.frequency_hz + cycles / (end_et - start_et)
    }
}

/// Which effects a prediction holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Model {
    pub clocks: bool,
    pub shapiro: bool,
    pub troposphere: bool,
    /// At the stations; the standard atmosphere if absent.
    pub weather: Option<Weather>,
    pub ionosphere: Option<Ionosphere>,
    /// The time over which a frequency is averaged; zero for its value at an instant.
    pub count_s: f64,
}

/// What happens to a signal on its way, whatever its frequency.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    /// When the count interval's signal was sent.
    pub sent_et: [f64; 2],
    /// Relative shifts, averaged over the count interval.
    pub motion: f64,
    pub shapiro: f64,
    pub clocks: f64,
    pub troposphere: f64,
    /// The rate of the electron content on the downlink and on the uplink.
    content_m2_s: [f64; 2],
    /// The lower of the stations' elevations, if there is a station.
    pub elevation_deg: Option<f64>,
}

impl Model {
    /// The margin that the track needs about each time.
    pub fn margin_s(&self) -> f64 {
        self.count_s.max(1.0) / 2.0
    }

    /// The passage of the signal that arrives at `et`.
    pub fn passage(&self, track: &Track, et: f64) -> Passage {
        // Gauss's three points average a polynomial of fifth degree exactly.
        let offset = self.count_s / 2.0 * 0.6f64.sqrt();
        let [early, middle, late] = [-offset, 0.0, offset].map(|offset| track.at(et + offset));
        let mean = |part: usize| {
            middle.shifts[part]
                + 5.0 / 18.0 * (early.shifts[part] + late.shifts[part] - 2.0 * middle.shifts[part])
        };
        let half_s = self.margin_s();
        let [before, after] = [et - half_s, et + half_s].map(|et| self.media(&track.at(et), et));
        let rate =
            |leg: usize, part: usize| (after[leg][part] - before[leg][part]) / (2.0 * half_s);
        let sent_half_s = self.count_s / 2.0 * (1.0 + middle.shifts[0]);
        let elevations = [middle.down, middle.up]
            .map(|end| station(&end).map(|site| site.look(&end.look).0.to_degrees()));
        Passage {
            sent_et: [-sent_half_s, sent_half_s].map(|offset| et - middle.light_s + offset),
            motion: mean(0),
            shapiro: if self.shapiro { mean(1) } else { 0.0 },
            clocks: if self.clocks { mean(2) * (1.0 + middle.shifts[0]) } else { 0.0 },
            troposphere: -(rate(0, 0) + rate(1, 0)) / (LIGHT_KM_S * 1e3),
            content_m2_s: [rate(0, 1), rate(1, 1)],
            elevation_deg: elevations.into_iter().flatten().reduce(f64::min),
        }
    }

    /// The troposphere's path and the electron content, on the downlink and the uplink.
    fn media(&self, sight: &Sight, et: f64) -> [[f64; 2]; 2] {
        [(&sight.down, et), (&sight.up, et - sight.light_s)].map(|(end, et)| {
            let Some(site) = station(end) else { return [0.0; 2] };
            let look = site.look(&end.look);
            let weather = self
                .troposphere
                .then(|| self.weather.unwrap_or_else(|| Weather::standard(site.height_km)));
            [
                weather.map_or(0.0, |weather| weather.delay_m(look.0)),
                self.ionosphere.map_or(0.0, |ionosphere| ionosphere.content_m2(&site, look, et)),
            ]
        })
    }
}

fn station(end: &FarEnd) -> Option<Site> {
    (end.site_km.norm_squared() > 1.0).then(|| Site::at(&end.site_km))
}

impl Passage {
    /// The relative shift by Earth's ionosphere, for a signal transmitted at
    /// `sent_hz` and multiplied by `ratio` on board.
    pub fn ionosphere(&self, sent_hz: f64, ratio: f64) -> f64 {
        let [down, up] = self.content_m2_s;
        PLASMA_M3_HZ2 / (LIGHT_KM_S * 1e3) * (down / (ratio * ratio) + up) / (sent_hz * sent_hz)
    }

    /// The frequency received. The small shifts are summed before they meet
    /// the carrier, so that only the last addition rounds at its scale (1 µHz).
    pub fn received_hz(&self, sent_hz: f64, ratio: f64) -> f64 {
        let carrier = sent_hz * ratio;
        carrier
            + carrier
                * (self.motion
                    + self.shapiro
                    + self.clocks
                    + self.troposphere
                    + self.ionosphere(sent_hz, ratio))
    }
}
