//! The public items of `occ-stream` 0.1.0.

use crate::traits::*;

mod root {
    use super::*;
    use occ_stream::{Common, Encoding, FORMAT, Frame, Input, Outcome, Reader, Record, Stage, Step, StreamError, UpstreamHint, Warning};
    const _: () = { fn open(value: Common) { let Common { binary, jobs, quiet } = value; let _: bool = binary; let _: Option<std::num::NonZeroUsize> = jobs; let _: bool = quiet; } };
    const _: () = { fn call(a: &Common) { let _: Encoding = Common::encoding(a); } };
    implements!(Common: Clone + Debug + Default + Send + Sync + clap::Args + clap::FromArgMatches);
    const _: () = { fn open(value: Encoding) { match value { Encoding::Ndjson => {} Encoding::Binary => {} } } };
    implements!(Encoding: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    const _: &str = FORMAT;
    const _: () = { fn open(value: Frame) { let Frame { line, .. } = value; let _: usize = line; } };
    const _: () = { fn call(a: Frame) { let _: Result<Record, StreamError> = Frame::decode(a); } };
    implements!(Frame: Send + Sync);
    const _: () = { fn open(value: Input) { let Input { file, sha256 } = value; let _: String = file; let _: String = sha256; } };
    const _: () = { fn call(a: &std::path::Path) { let _: std::io::Result<Input> = Input::of(a); } };
    implements!(Input: Clone + Debug + DeserializeOwned + PartialEq + Send + Serialize + Sync);
    const _: () = { fn same(alias: &Outcome) { let _: &Vec<anyhow::Result<Record>> = alias; } };
    const _: () = { fn call(a: impl std::io::Read + Send + 'static) { let _: Reader = Reader::new(a); } };
    implements!(Reader: Iterator + Send);
    const _: () = { fn call(a: &mut Record, b: Stage) { let _: Result<(), StreamError> = Record::rewind(a, b); } };
    const _: () = { fn call(a: &mut Record, b: impl Fn(&str) -> bool) { let _: Result<(), StreamError> = Record::forget(a, b); } };
    const _: () = { fn call(a: &mut Record, b: Step, c: &[&str]) { let _: () = Record::log(a, b, c); } };
    const _: () = { fn call(a: &Record) { let _: Vec<Step> = Record::history(a); } };
    const _: () = { fn call(a: &Record) { let _: Vec<Warning> = Record::warnings(a); } };
    const _: () = { fn call(a: &Record, b: &str) { let _: Option<Step> = Record::step(a, b); } };
    const _: () = { fn call(a: &mut Record, b: &str, c: &str, d: impl Into<String>) { let _: () = Record::warn(a, b, c, d); } };
    const _: () = { fn call(a: &mut Record) { let _: Vec<Warning> = Record::take_unreported(a); } };
    const _: () = { fn call(a: &Record, b: &str) { let _: Option<String> = Record::fingerprint(a, b); } };
    const _: () = { fn call(a: &Record, b: &Step, c: &str) { let _: Option<bool> = Record::is_edited(a, b, c); } };
    const _: () = { fn call(a: &str, b: usize) { let _: Record = Record::new(a, b); } };
    const _: () = { fn call(a: &Record) { let _: String = Record::id(a); } };
    const _: () = { fn call(a: &Record) { let _: usize = Record::len(a); } };
    const _: () = { fn call(a: &Record) { let _: bool = Record::is_empty(a); } };
    const _: () = { fn call(a: &Record) { let _: bool = Record::is_simulated(a); } };
    const _: () = { fn call(a: &Record) { fn is<'r>(_: impl Iterator<Item = &'r str>) {} is(Record::keys(a)) } };
    const _: () = { fn call<T: DeserializeOwned>(a: &Record, b: &str) { let _: Result<Option<T>, StreamError> = Record::get::<T>(a, b); } };
    const _: () = { fn call<T: Serialize + ?Sized>(a: &mut Record, b: &str, c: &T) { let _: () = Record::set::<T>(a, b, c); } };
    const _: () = { fn call<T: Serialize>(a: &mut Record, b: &str, c: &T) { let _: () = Record::merge::<T>(a, b, c); } };
    const _: () = { fn call(a: &mut Record, b: &Record, c: &str) { let _: () = Record::copy_from(a, b, c); } };
    const _: () = { fn call(a: &mut Record, b: &str) { let _: () = Record::remove(a, b); } };
    const _: () = { fn call(a: &Record) { fn is<'r>(_: impl Iterator<Item = &'r str>) {} is(Record::fields(a)) } };
    const _: () = { fn call(a: &Record, b: &str) { let _: bool = Record::has(a, b); } };
    const _: () = { fn call(a: &Record, b: &str) { let _: Result<Option<Vec<f64>>, StreamError> = Record::numbers(a, b); } };
    const _: () = { fn call(a: &Record, b: &str) { let _: Result<Vec<f64>, StreamError> = Record::require(a, b); } };
    const _: () = { fn call(a: &Record, b: &str) { let _: Option<Vec<Option<String>>> = Record::texts(a, b); } };
    const _: () = { fn call(a: &mut Record, b: &str, c: Vec<f64>) { let _: () = Record::set_numbers(a, b, c); } };
    const _: () = { fn call(a: &mut Record, b: &str, c: &[usize], d: &[f64]) { let _: () = Record::scatter(a, b, c, d); } };
    const _: () = { fn call<T: Serialize>(a: &mut Record, b: &str, c: impl IntoIterator<Item = T>) { let _: () = Record::set_values::<T>(a, b, c); } };
    const _: () = { fn call(a: &mut Record, b: &str) { let _: () = Record::remove_field(a, b); } };
    const _: () = { fn call(a: &Record, b: &[usize]) { let _: Record = Record::select(a, b); } };
    const _: () = { fn call(a: &Record, b: Encoding, c: &mut Vec<u8>) { let _: () = Record::encode(a, b, c); } };
    implements!(Record: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: Stage) { match value { Stage::Source => {} Stage::Residuals => {} Stage::Baseline => {} Stage::Bend => {} Stage::Abel => {} Stage::Thermo => {} Stage::Uncert => {} Stage::Compare => {} } } };
    const _: () = { fn call(a: Stage) { let _: Option<&'static str> = Stage::tool(a); } };
    const _: () = { fn call(a: &str) { let _: Option<Stage> = Stage::of_tool(a); } };
    implements!(Stage: Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + Send + Sync);
    const _: () = { fn open(value: Step) { let Step { tool, version, settings, inputs, kernels, fingerprints } = value; let _: String = tool; let _: String = version; let _: serde_json::Value = settings; let _: Vec<Input> = inputs; let _: Vec<Input> = kernels; let _: serde_json::Map<String, serde_json::Value> = fingerprints; } };
    const _: () = { fn call(a: &str, b: &impl Serialize) { let _: Step = Step::new(a, b); } };
    implements!(Step: Clone + Debug + Default + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn open(value: StreamError) { match value { StreamError::Json(a) => { let _: serde_json::Error = a; } StreamError::NotARecord(a) => { let _: String = a; } StreamError::NotAStream => {} StreamError::Truncated(a) => { let _: &'static str = a; } StreamError::Corrupt(a) => { let _: &'static str = a; } StreamError::Format(a) => { let _: String = a; } StreamError::Limit { what, limit } => { let _: &'static str = what; let _: usize = limit; } StreamError::Memory => {} StreamError::MissingField(a) => { let _: String = a; } StreamError::WrongType { field, sample, found, wanted } => { let _: String = field; let _: usize = sample; let _: String = found; let _: &'static str = wanted; } StreamError::BadValue { field, cause } => { let _: String = field; let _: serde_json::Error = cause; } StreamError::Io(a) => { let _: std::io::Error = a; } } } };
    implements!(StreamError: Debug + Display + Send + Sync + std::error::Error);
    const _: () = { fn open<'a>(value: UpstreamHint<'a>) { let UpstreamHint(a) = value; let _: &'a str = a; } };
    implements!(UpstreamHint: Display + Send + Sync);
    const _: () = { fn open(value: Warning) { let Warning { code, tool, message } = value; let _: String = code; let _: String = tool; let _: String = message; } };
    implements!(Warning: Clone + Debug + Default + DeserializeOwned + Send + Serialize + Sync);
    const _: () = { fn call(a: &str, b: impl FnMut(Record) -> anyhow::Result<()>) { let _: bool = occ_stream::each_record(a, b); } };
    const _: () = { fn call(a: &str, b: &Common, c: impl Fn(&mut Record) -> anyhow::Result<()> + Sync) { let _: std::process::ExitCode = occ_stream::filter(a, b, c); } };
    const _: () = { fn call(a: &str, b: anyhow::Result<bool>) { let _: std::process::ExitCode = occ_stream::finish(a, b); } };
    const _: () = { fn call<T>(a: &str, b: &Common, c: impl Iterator<Item = T> + Send, d: impl Fn(T) -> Outcome + Sync) { let _: std::process::ExitCode = occ_stream::generate::<T>(a, b, c, d); } };
    const _: () = { fn call<A: clap::Parser>() { let _: A = occ_stream::parse_args::<A>(); } };
    const _: () = { fn call(a: &std::path::Path) { let _: anyhow::Result<Vec<Record>> = occ_stream::read_file(a); } };
    const _: () = { fn call(a: &str, b: &Common, c: impl Fn(Record) -> Outcome + Sync) { let _: std::process::ExitCode = occ_stream::transform(a, b, c); } };
    const _: () = { fn call(a: &str, b: impl Display) { let _: _ = occ_stream::usage_error(a, b); } };
    const _: () = { fn call(a: &[u8]) { let _: std::io::Result<()> = occ_stream::write_stdout(a); } };
    const _: () = { fn call(a: &std::path::Path, b: &[u8]) { let _: anyhow::Result<()> = occ_stream::write_whole(a, b); } };
}

mod fields {
    use super::*;
    use occ_stream::fields::{Field, Stage};
    const _: () = { fn open(value: Field) { let Field { name, stage, kind, unit, meaning } = value; let _: &'static str = name; let _: occ_stream::Stage = stage; let _: &'static str = kind; let _: &'static str = unit; let _: &'static str = meaning; } };
    implements!(Field: Clone + Copy + Debug + Send + Sync);
    const _: fn(occ_stream::Stage) -> Stage = |same| same;
    const _: () = { fn call(a: &str) { let _: Option<&'static Field> = occ_stream::fields::record_field(a); } };
    const _: () = { fn call() { let _: &'static [Field] = occ_stream::fields::record_fields(); } };
    const _: () = { fn call(a: &str) { let _: Option<&'static Field> = occ_stream::fields::sample_field(a); } };
    const _: () = { fn call() { let _: &'static [Field] = occ_stream::fields::sample_fields(); } };
}

mod limits {
    use super::*;
    use occ_stream::limits::{CELLS, FIELDS, NESTING, RECORD_BYTES, SAMPLES};
    const _: usize = CELLS;
    const _: usize = FIELDS;
    const _: usize = NESTING;
    const _: usize = RECORD_BYTES;
    const _: usize = SAMPLES;
}
