//! Who transmits, who receives, and on what frequencies.

use crate::names::BANDS;
use anyhow::{Context, Result, ensure};
use occ_geometry::Ends;
use occ_record::Catalog;
use occ_record::header::{Link, LinkKind, Ramp, S_OVER_X, turnaround};
use occ_record::typical;
use occ_stream::Record;

/// Each of these overrules what the input says.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LinkSettings {
    /// The spacecraft: mex, vex, maven, mgs, mro, tgo, or one from --catalog
    pub mission: Option<String>,
    /// The planet (by default, the mission's)
    pub body: Option<String>,
    /// The kind of link (by default, the input's, or the mission's usual one)
    pub kind: Option<LinkKind>,
    /// The station that receives, by number or name
    pub station: Option<String>,
    /// The station that transmits, on a three-way link
    pub uplink_station: Option<String>,
    /// The spacecraft that receives, on a crosslink
    pub receiver: Option<String>,
    /// The transmitted frequency: the station's, or on a one-way link the spacecraft's
    pub uplink_hz: Option<f64>,
    /// The downlink over the uplink, such as 880/749 (by default, the standard one for the bands)
    pub turnaround: Option<f64>,
    /// The time over which each frequency is averaged (by default, the step between samples)
    pub count_s: Option<f64>,
}

impl LinkSettings {
    /// The record's link, overruled by the flags and completed from its
    /// frequencies. Sets the record's mission and body.
    pub fn resolve(&self, record: &mut Record, catalog: &Catalog, step_s: f64) -> Result<Link> {
        let mut link = Link::of(record)?;
        let mission = self.mission.clone().or(record.get("mission")?);
        let mission = mission.as_deref().map(|name| catalog.mission(name)).transpose()?;
        record.set("mission", &mission.map(|(name, _)| name));
        let own_body = record.get::<String>("body")?.filter(|_| self.mission.is_none());
        let body =
            self.body.clone().or(own_body).or(mission.map(|(_, mission)| mission.body.clone()));
        if self.body.is_some() || record.get::<serde_json::Value>("body_facts")?.is_none() {
            catalog.assign_body(record, body.as_deref().unwrap_or("mars"))?;
        }

        link.station = self.station.clone().or(link.station);
        link.uplink_station = self.uplink_station.clone().or(link.uplink_station);
        link.receiver = self.receiver.clone().or(link.receiver);
        let implied = match (&link.receiver, &link.uplink_station) {
            (Some(_), _) => Some(LinkKind::Crosslink),
            (_, Some(other))
                if link.station.as_ref() != Some(other)
                    && link.kind.is_none_or(LinkKind::has_uplink) =>
            {
                Some(LinkKind::ThreeWay)
            }
            _ => None,
        };
        let kind = self
            .kind
            .or(implied)
            .or(link.kind)
            .or(mission.map(|(_, mission)| mission.link))
            .unwrap_or_default();
        link.kind = Some(kind);
        if let Some(frequency_hz) = self.uplink_hz {
            link.ramps = Some(vec![Ramp { frequency_hz, ..Ramp::default() }]);
        }
        link.count_s = self
            .count_s
            .or(link.count_s)
            .or(Some((step_s * 1e4).round() / 1e4))
            .filter(|count| (0.0..=3600.0).contains(count));
        let Some(received_hz) = typical(record, BANDS[0][0])? else { return Ok(link) };
        ensure!(
            (1e7..1e12).contains(&received_hz),
            "`observed_hz` is about {received_hz}; it must be the whole sky frequency, in hertz"
        );
        link.frequency_hz = Some(received_hz);
        let sent_hz = link.ramps.iter().flatten().map(|ramp| ramp.frequency_hz).next();
        let standard = turnaround(
            sent_hz.or(mission.and_then(|(_, mission)| mission.uplink_hz)).unwrap_or(received_hz),
            received_hz,
        );
        link.turnaround =
            kind.has_uplink().then(|| self.turnaround.or(link.turnaround).unwrap_or(standard));
        let exact =
            |ratio: f64| if (ratio / S_OVER_X - 1.0).abs() < 1e-5 { S_OVER_X } else { ratio };
        link.second_ratio = link.second_ratio.or(second_ratio(record)?.map(exact));
        Ok(link)
    }
}

fn second_ratio(record: &Record) -> Result<Option<f64>> {
    let Some(second) = record.numbers(BANDS[1][0])? else { return Ok(None) };
    let ratios =
        second.into_iter().zip(record.require(BANDS[0][0])?).map(|(second, first)| second / first);
    Ok(Some(occ_physics::numerics::median(ratios.filter(|ratio| !ratio.is_nan()))))
}

/// The NAIF codes of everything on a resolved link.
pub fn ends(record: &Record, link: &Link, catalog: &Catalog) -> Result<Ends> {
    let body = catalog.body_of(record)?;
    let mission: String = record
        .get("mission")?
        .context("the input does not say which spacecraft it is from; give --mission")?;
    let station = |name: &Option<String>, flag: &str| {
        let name = name
            .as_deref()
            .with_context(|| format!("the input does not name the station; give {flag}"))?;
        anyhow::Ok(catalog.station(name)?.1.naif_id)
    };
    let kind = link.kind.unwrap_or_default();
    let receiver = match kind {
        LinkKind::Crosslink => {
            catalog
                .mission(link.receiver.as_deref().context("a crosslink needs --receiver")?)?
                .1
                .naif_id
        }
        _ => station(&link.station, "--station")?,
    };
    let transmitter = match kind {
        LinkKind::TwoWay => Some(receiver),
        LinkKind::ThreeWay => Some(station(&link.uplink_station, "--uplink-station")?),
        LinkKind::OneWay | LinkKind::Crosslink => None,
    };
    let craft = catalog.mission(&mission)?.1.naif_id;
    ensure!(
        craft != receiver,
        "a spacecraft cannot receive its own signal; give another --receiver"
    );
    Ok(Ends {
        planet: body.naif_id,
        planet_gm_km3_s2: body.gm_m3_s2 / 1e9,
        craft,
        receiver,
        transmitter,
    })
}
