//! The sky frequency that would arrive if the planet had no atmosphere.

use crate::constants::LIGHT_KM_S;
use crate::earth::Site;
use crate::media::{Calibration, Ionosphere, PLASMA_M3_HZ2, Weather};
use crate::sight::FarEnd;
use crate::track::Track;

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

    /// Whether some ramp is open at a time. One with no end stays open and, if it
    /// is the first, also covers the time before its start.
    pub fn is_known_at(&self, et: f64) -> bool {
        // Times that were rounded to the millisecond still join.
        const JOINED_S: f64 = 2e-3;
        let ruling = |et: f64| {
            let next = self.pieces.partition_point(|(from, _)| *from <= et);
            self.pieces[next.saturating_sub(1)].1
        };
        [et - JOINED_S, et + JOINED_S].into_iter().any(|et| {
            let ramp = ruling(et);
            ramp.end_et.is_none_or(|end| (ramp.start_et..=end).contains(&et))
        })
    }

    /// Whether some ramp is open at every time from `start_et` to `end_et`.
    pub fn is_known_over(&self, start_et: f64, end_et: f64) -> bool {
        let first = self.pieces.partition_point(|(from, _)| *from <= start_et).saturating_sub(1);
        let within = self.pieces[first..].windows(2).take_while(|pair| pair[1].0 <= end_et);
        // A silence lies between the end of one ramp and the start of the next.
        let mut silences = within.filter_map(|pair| Some(pair[0].1.end_et?.midpoint(pair[1].0)));
        self.is_known_at(start_et)
            && self.is_known_at(end_et)
            && silences.all(|et| !(start_et..end_et).contains(&et) || self.is_known_at(et))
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
    /// The rates of the electron content along the legs.
    down_content_m2_s: f64,
    up_content_m2_s: f64,
    /// The lower of the stations' elevations, if there is a station.
    pub elevation_deg: Option<f64>,
}

/// How fast Earth's air and ionosphere change the path along one leg.
#[derive(Clone, Copy, Default)]
struct MediaRates {
    troposphere_m_s: f64,
    content_m2_s: f64,
}

impl Model {
    /// The margin that the track needs about each time.
    pub fn margin_s(&self) -> f64 {
        self.count_s.max(1.0) / 2.0
    }

    /// The passage of the signal that arrives at `et`.
    pub fn passage(&self, track: &Track, et: f64) -> Passage {
        self.calibrated_passage(track, et, &Calibration::default(), &Calibration::default())
    }

    /// The same, with what was measured at the receiving station at `et`, and at
    /// the transmitting one when it sent. Measurements replace the model's own media.
    ///
    /// # References
    /// Moyer (2000), Formulation for Observed and Computed Values of Deep Space
    /// Network Data Types for Navigation, sections 10 (media) and 13 (Doppler).
    pub fn calibrated_passage(
        &self,
        track: &Track,
        et: f64,
        receiver: &Calibration,
        transmitter: &Calibration,
    ) -> Passage {
        let middle = track.at(et);
        let [motion, shapiro, clocks] = track.mean_shifts(et, self.count_s);
        let [motion_now, ..] = middle.shifts;
        let pace = 1.0 + motion_now;
        let half_s = self.margin_s();
        let [before, after] = [et - half_s, et + half_s].map(|et| (track.at(et), et));
        let down = self.media_rates([before, after].map(|(sight, et)| (sight.down, et)), receiver);
        let up = self.media_rates(
            [before, after].map(|(sight, et)| (sight.up, et - sight.light_s)),
            transmitter,
        );
        let sent_half_s = self.count_s / 2.0 * pace;
        let elevations = [middle.down, middle.up]
            .map(|end| station(&end).map(|site| site.look(&end.look).0.to_degrees()));
        Passage {
            sent_et: [-sent_half_s, sent_half_s].map(|offset| et - middle.light_s + offset),
            motion,
            shapiro: if self.shapiro { shapiro } else { 0.0 },
            clocks: if self.clocks { clocks * pace } else { 0.0 },
            troposphere: -(down.troposphere_m_s + up.troposphere_m_s) / (LIGHT_KM_S * 1e3),
            down_content_m2_s: down.content_m2_s,
            up_content_m2_s: up.content_m2_s,
            elevation_deg: elevations.into_iter().flatten().reduce(f64::min),
        }
    }

    /// One leg's rates, from its far end and that end's own time, a margin before and after.
    fn media_rates(&self, ends: [(FarEnd, f64); 2], measured: &Calibration) -> MediaRates {
        let half_s = self.margin_s();
        let along_leg = |(end, et): (FarEnd, f64), offset_s: f64| {
            let site = station(&end)?;
            let look = site.look(&end.look);
            let troposphere_m = self.troposphere.then(|| {
                let weather = self.weather.unwrap_or_else(|| Weather::standard(site.height_km));
                measured.zenith(weather.zenith(), offset_s).along(look.0)
            });
            let content_m2 = self.ionosphere.map(|model| model.content_m2(&site, look, et));
            Some((troposphere_m.unwrap_or(0.0), content_m2.unwrap_or(0.0)))
        };
        let (Some(before), Some(after)) = (along_leg(ends[0], -half_s), along_leg(ends[1], half_s))
        else {
            return MediaRates::default();
        };
        MediaRates {
            troposphere_m_s: (after.0 - before.0) / (2.0 * half_s),
            content_m2_s: measured.content_m2_s().unwrap_or((after.1 - before.1) / (2.0 * half_s)),
        }
    }
}

fn station(end: &FarEnd) -> Option<Site> {
    (end.site_km.norm_squared() > 1.0).then(|| Site::at(&end.site_km))
}

impl Passage {
    /// The relative shift by Earth's ionosphere, for a signal transmitted at
    /// `sent_hz` and multiplied by `ratio` on board.
    pub fn ionosphere(&self, sent_hz: f64, ratio: f64) -> f64 {
        let (down, up) = (self.down_content_m2_s, self.up_content_m2_s);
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
