//! The public items of `occ-time` 0.1.0.

use crate::traits::*;

mod root {
    use super::*;
    use occ_time::{Clock, DAY_S, TimeError, Utc};
    const _: () = { fn call(a: &[f64]) { let _: Clock = Clock::from_delta_at(a); } };
    const _: () = { fn call(a: &Clock) { fn is(_: impl Iterator<Item = (f64, Utc)>) {} is(Clock::leap_seconds(a)) } };
    const _: () = { fn call(a: &Clock, b: Utc) { let _: f64 = Clock::et(a, b); } };
    const _: () = { fn call(a: &Clock, b: &str) { let _: Result<f64, TimeError> = Clock::parse(a, b); } };
    const _: () = { fn call(a: &Clock, b: f64) { let _: Utc = Clock::utc(a, b); } };
    const _: () = { fn call(a: &Clock, b: f64) { let _: String = Clock::format(a, b); } };
    implements!(Clock: Clone + Debug + Default + PartialEq + Send + Sync);
    const _: f64 = DAY_S;
    const _: () = { fn open(value: TimeError) { match value { TimeError::Unreadable(a) => { let _: String = a; } TimeError::Ambiguous(a) => { let _: String = a; } } } };
    implements!(TimeError: Debug + Display + Eq + PartialEq + Send + Sync + std::error::Error);
    const _: () = { fn open(value: Utc) { let Utc { day, second } = value; let _: i64 = day; let _: f64 = second; } };
    const _: () = { fn call(a: i32, b: u32, c: u32, d: f64) { let _: Option<Utc> = Utc::from_date(a, b, c, d); } };
    const _: () = { fn call(a: i32, b: u32, c: f64) { let _: Option<Utc> = Utc::from_ordinal(a, b, c); } };
    const _: () = { fn call(a: Utc) { let _: (i32, u32, u32) = Utc::date(a); } };
    const _: () = { fn call(a: Utc) { let _: u32 = Utc::ordinal(a); } };
    implements!(Utc: Clone + Copy + Debug + Display + PartialEq + PartialOrd + Send + Sync + std::str::FromStr);
}
