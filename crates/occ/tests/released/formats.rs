//! The public items of `occ-formats` 0.1.0.

use crate::traits::*;

mod root {
    use super::*;
    use occ_formats::{FormatError};
    const _: () = { fn open(value: FormatError) { match value { FormatError::Io(a) => { let _: std::io::Error = a; } FormatError::Limit { what, limit } => { let _: &'static str = what; let _: usize = limit; } FormatError::Memory => {} FormatError::Truncated(a) => { let _: String = a; } FormatError::Line { line, cause } => { let _: usize = line; let _: String = cause; } FormatError::Empty => {} FormatError::Label(a) => { let _: String = a; } FormatError::Missing(a) => { let _: String = a; } FormatError::Unsupported { found, remedy } => { let _: String = found; let _: &'static str = remedy; } FormatError::Netcdf(a) => { let _: String = a; } FormatError::NoVariable(a) => { let _: String = a; } FormatError::Companion { file, cause } => { let _: std::path::PathBuf = file; let _: Box<FormatError> = cause; } } } };
    implements!(FormatError: Debug + Display + Send + Sync + std::error::Error);
}

mod delimited {
    use super::*;
    use occ_formats::delimited::{Sheet, ShortRows, Writer};
    const _: () = { fn open(value: Sheet) { let Sheet { preamble, has_header, table } = value; let _: String = preamble; let _: bool = has_header; let _: occ_formats::table::Table = table; } };
    implements!(Sheet: Clone + Debug + Send + Sync);
    const _: () = { fn open(value: ShortRows) { match value { ShortRows::Refuse => {} ShortRows::Pad => {} } } };
    implements!(ShortRows: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    const _: () = { fn call(a: &mut Writer, b: &str) { let _: () = Writer::text(a, b); } };
    const _: () = { fn call(a: &mut Writer, b: f64) { let _: () = Writer::number(a, b); } };
    const _: () = { fn call(a: &mut Writer, b: &str) { let _: () = Writer::digits(a, b); } };
    const _: () = { fn call(a: &mut Writer) { let _: () = Writer::end_row(a); } };
    const _: () = { fn call(a: Writer) { let _: Vec<u8> = Writer::finish(a); } };
    implements!(Writer: Default + Send + Sync);
    const _: () = { fn call(a: &str, b: ShortRows) { let _: Result<Sheet, occ_formats::FormatError> = occ_formats::delimited::parse(a, b); } };
    const _: () = { fn call(a: &str) { let _: &str = occ_formats::delimited::unguard(a); } };
}

mod events {
    use super::*;
    use occ_formats::events::{Event, Kind, Radar};
    const _: () = { fn open(value: Event) { let Event { start_et_s, end_et_s, name, kind, radar } = value; let _: f64 = start_et_s; let _: f64 = end_et_s; let _: Option<String> = name; let _: Kind = kind; let _: Option<Radar> = radar; } };
    implements!(Event: Clone + Debug + PartialEq + Send + Sync);
    const _: () = { fn open(value: Kind) { match value { Kind::Total => {} Kind::Partial => {} Kind::Event => {} } } };
    implements!(Kind: Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + Send + Sync);
    const _: () = { fn open(value: Radar) { match value { Radar::Marsis => {} Radar::Sharad => {} } } };
    implements!(Radar: Clone + Copy + Debug + Eq + Ord + PartialEq + PartialOrd + Send + Sync);
    const _: () = { fn call(a: &str, b: &str) { let _: Result<Vec<Event>, occ_formats::FormatError> = occ_formats::events::parse(a, b); } };
    const _: () = { fn call(a: &std::path::Path) { let _: Result<Vec<Event>, occ_formats::FormatError> = occ_formats::events::read(a); } };
}

mod files {
    use super::*;
    const _: () = { fn call(a: &std::path::Path, b: &str) { let _: bool = occ_formats::files::has_ending(a, b); } };
    const _: () = { fn call(a: &std::path::Path, b: &[&str]) { let _: Option<std::path::PathBuf> = occ_formats::files::sibling(a, b); } };
    const _: () = { fn call(a: &std::path::Path) { let _: String = occ_formats::files::stem(a); } };
    const _: () = { fn call(a: &std::path::Path) { let _: std::path::PathBuf = occ_formats::files::unzipped(a); } };
}

mod level2 {
    use super::*;
    use occ_formats::level2::{Name, Product, Row, Table};
    const _: () = { fn open(value: Name) { let Name { mission, station, receiver, level, product } = value; let _: char = mission; let _: u32 = station; let _: String = receiver; let _: String = level; let _: String = product; } };
    const _: () = { fn call(a: &std::path::Path) { let _: Option<Name> = Name::of(a); } };
    const _: () = { fn call(a: &Name) { let _: bool = Name::is_doppler(a); } };
    implements!(Name: Clone + Debug + PartialEq + Send + Sync);
    const _: () = { fn open<'a>(value: Product<'a>) { let Product { file, mission, target, station, rows } = value; let _: &'a str = file; let _: &'a str = mission; let _: &'a str = target; let _: u32 = station; let _: usize = rows; } };
    implements!(Product: Send + Sync);
    const _: () = { fn open(value: Row) { let Row { utc, et_s, distance_km, ramp_et_s, uplink_hz, uplink_hz_s, observed_hz, predicted_hz, earth_atmosphere_hz, signal_db, differential_hz } = value; let _: occ_time::Utc = utc; let _: f64 = et_s; let _: f64 = distance_km; let _: f64 = ramp_et_s; let _: f64 = uplink_hz; let _: f64 = uplink_hz_s; let _: f64 = observed_hz; let _: f64 = predicted_hz; let _: f64 = earth_atmosphere_hz; let _: f64 = signal_db; let _: f64 = differential_hz; } };
    implements!(Row: Clone + Debug + PartialEq + Send + Sync);
    const _: () = { fn open(value: Table) { let Table { files, id, name, station, mission, is_simulated, rows } = value; let _: Vec<std::path::PathBuf> = files; let _: String = id; let _: Option<Name> = name; let _: Option<u32> = station; let _: Option<String> = mission; let _: bool = is_simulated; let _: Vec<Row> = rows; } };
    implements!(Table: Clone + Debug + Default + Send + Sync);
    const _: () = { fn call(a: &std::path::Path) { let _: Vec<std::path::PathBuf> = occ_formats::level2::find_tables(a); } };
    const _: () = { fn call(a: &std::path::Path) { let _: bool = occ_formats::level2::is_table(a); } };
    const _: () = { fn call(a: &Product<'_>) { let _: String = occ_formats::level2::label_text(a); } };
    const _: () = { fn call(a: &str, b: &occ_formats::pds::Layout) { let _: Result<Vec<Row>, occ_formats::FormatError> = occ_formats::level2::parse_labelled(a, b); } };
    const _: () = { fn call(a: &str) { let _: Result<Vec<Row>, occ_formats::FormatError> = occ_formats::level2::parse_rows(a); } };
    const _: () = { fn call(a: &std::path::Path) { let _: Result<Table, occ_formats::FormatError> = occ_formats::level2::read(a); } };
    const _: () = { fn call(a: &[Row]) { let _: String = occ_formats::level2::table_text(a); } };
}

mod level4 {
    use super::*;
    use occ_formats::level4::{ATMOSPHERE};
    const _: [(&str, &str); 26] = ATMOSPHERE;
    const _: () = { fn call(a: &str) { let _: Option<occ_formats::table::Table> = occ_formats::level4::notes(a); } };
    const _: () = { fn call(a: &occ_formats::delimited::Sheet) { let _: Option<occ_formats::table::Table> = occ_formats::level4::recognise(a); } };
}

mod limits {
    use super::*;
    use occ_formats::limits::{CELLS, COLUMNS, FILE_BYTES, LABEL_BYTES, LINE_BYTES, NESTING, ROWS};
    const _: usize = CELLS;
    const _: usize = COLUMNS;
    const _: usize = FILE_BYTES;
    const _: usize = LABEL_BYTES;
    const _: usize = LINE_BYTES;
    const _: usize = NESTING;
    const _: usize = ROWS;
    const _: () = { fn call(a: &'static str, b: usize, c: usize) { let _: Result<(), occ_formats::FormatError> = occ_formats::limits::check(a, b, c); } };
}

mod mcd {
    use super::*;
    use occ_formats::mcd::{MEAN_RADIUS_KM, Profile, Vertical};
    const _: f64 = MEAN_RADIUS_KM;
    const _: () = { fn open(value: Profile) { let Profile { model, lon_deg, lat_deg, ls_deg, local_time_h, vertical, table } = value; let _: String = model; let _: Option<f64> = lon_deg; let _: Option<f64> = lat_deg; let _: Option<f64> = ls_deg; let _: Option<f64> = local_time_h; let _: Vertical = vertical; let _: occ_formats::table::Table = table; } };
    implements!(Profile: Clone + Debug + Send + Sync);
    const _: () = { fn open(value: Vertical) { match value { Vertical::Radius => {} Vertical::AboveAreoid => {} Vertical::AboveSurface => {} Vertical::AboveMeanRadius => {} Vertical::Pressure => {} } } };
    implements!(Vertical: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    const _: () = { fn call(a: &str) { let _: bool = occ_formats::mcd::is_mcd(a); } };
    const _: () = { fn call(a: &str) { let _: Result<Profile, occ_formats::FormatError> = occ_formats::mcd::parse(a); } };
}

mod netcdf {
    use super::*;
    use occ_formats::netcdf::{Dataset, Variable};
    const _: () = { fn call(a: &std::path::Path) { let _: Result<Dataset, occ_formats::FormatError> = Dataset::open(a); } };
    const _: () = { fn call(a: &[u8]) { let _: Result<Dataset, occ_formats::FormatError> = Dataset::from_bytes(a); } };
    const _: () = { fn call(a: &Dataset, b: &str) { let _: Option<f64> = Dataset::number(a, b); } };
    const _: () = { fn call(a: &Dataset, b: &str) { let _: Option<String> = Dataset::text(a, b); } };
    const _: () = { fn call(a: &Dataset, b: &str) { let _: bool = Dataset::has(a, b); } };
    const _: () = { fn call(a: &Dataset) { fn is(_: impl Iterator<Item = Variable>) {} is(Dataset::variables(a)) } };
    const _: () = { fn call(a: &Dataset, b: &str) { let _: Result<Variable, occ_formats::FormatError> = Dataset::variable(a, b); } };
    const _: () = { fn call(a: &Dataset, b: &str, c: &str) { let _: Option<String> = Dataset::variable_text(a, b, c); } };
    const _: () = { fn call(a: &Dataset, b: &str) { let _: Result<Vec<f64>, occ_formats::FormatError> = Dataset::values(a, b); } };
    const _: () = { fn call(a: &Dataset, b: &str, c: &[Option<usize>]) { let _: Result<Vec<f64>, occ_formats::FormatError> = Dataset::slice(a, b, c); } };
    const _: () = { fn call(a: &Dataset, b: &str) { let _: Result<Vec<String>, occ_formats::FormatError> = Dataset::strings(a, b); } };
    implements!(Dataset: Send);
    const _: () = { fn open(value: Variable) { let Variable { name, dimensions, shape, unit, is_text } = value; let _: String = name; let _: Vec<String> = dimensions; let _: Vec<usize> = shape; let _: String = unit; let _: bool = is_text; } };
    implements!(Variable: Clone + Debug + Send + Sync);
    const _: () = { fn call(a: &[u8]) { let _: bool = occ_formats::netcdf::is_netcdf(a); } };
}

mod netcdf_write {
    use super::*;
    use occ_formats::netcdf::write::{Attributes, WriteError, Writer};
    const _: () = { fn same(alias: &Attributes<'static>) { let _: &[(&'static str, &'static str)] = alias; } };
    implements!(WriteError: Debug + Display + Send + Sync + std::error::Error);
    const _: () = { fn call(a: &mut Writer, b: &Attributes<'_>) { let _: Result<(), WriteError> = Writer::describe(a, b); } };
    const _: () = { fn call(a: &mut Writer, b: &str, c: usize) { let _: Result<occ_formats::netcdf::write::DimensionId, WriteError> = Writer::dimension(a, b, c); } };
    const _: () = { fn call(a: &mut Writer, b: &str, c: &[occ_formats::netcdf::write::DimensionId], d: &[f64], e: &Attributes<'_>) { let _: Result<(), WriteError> = Writer::reals(a, b, c, d, e); } };
    const _: () = { fn call(a: &mut Writer, b: &str, c: &[occ_formats::netcdf::write::DimensionId], d: &[i32], e: &Attributes<'_>) { let _: Result<(), WriteError> = Writer::integers(a, b, c, d, e); } };
    const _: () = { fn call(a: &mut Writer, b: &str, c: &[occ_formats::netcdf::write::DimensionId], d: &[String], e: &Attributes<'_>) { let _: Result<(), WriteError> = Writer::strings(a, b, c, d, e); } };
    const _: () = { fn call(a: Writer) { let _: Result<Vec<u8>, WriteError> = Writer::finish(a); } };
    implements!(Writer: Default + Send + Sync);
}

mod number {
    use super::*;
    use occ_formats::number::{Decimal};
    const _: () = { fn open(value: Decimal) { match value { Decimal::Point => {} Decimal::Comma => {} } } };
    implements!(Decimal: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    const _: () = { fn call(a: &str) { let _: bool = occ_formats::number::is_blank(a); } };
    const _: () = { fn call(a: f64) { let _: bool = occ_formats::number::is_nines(a); } };
    const _: () = { fn call(a: &str, b: Decimal) { let _: Option<f64> = occ_formats::number::parse(a, b); } };
}

mod pds {
    use super::*;
    use occ_formats::pds::{Field, Label, Layout, Start};
    const _: () = { fn open(value: Field) { let Field { heading, bytes, is_text } = value; let _: occ_formats::table::Heading = heading; let _: std::ops::Range<usize> = bytes; let _: bool = is_text; } };
    implements!(Field: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: Label) { let Label { path, includes, target, host, station, volume, is_simulated, tables } = value; let _: std::path::PathBuf = path; let _: Vec<std::path::PathBuf> = includes; let _: Option<String> = target; let _: Option<String> = host; let _: Option<u32> = station; let _: Option<String> = volume; let _: bool = is_simulated; let _: Vec<Layout> = tables; } };
    const _: () = { fn call(a: &str, b: &std::path::Path) { let _: Result<Label, occ_formats::FormatError> = Label::parse(a, b); } };
    const _: () = { fn call(a: &std::path::Path) { let _: Result<Option<Label>, occ_formats::FormatError> = Label::find(a); } };
    const _: () = { fn call(a: &Label) { let _: Vec<std::path::PathBuf> = Label::files(a); } };
    const _: () = { fn call(a: &Label, b: &std::path::Path) { let _: Result<Vec<occ_formats::table::Table>, occ_formats::FormatError> = Label::load(a, b); } };
    implements!(Label: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: Layout) { let Layout { name, description, file_name, file, start, is_last, rows, separator, fields } = value; let _: String = name; let _: String = description; let _: Option<String> = file_name; let _: Option<std::path::PathBuf> = file; let _: Start = start; let _: bool = is_last; let _: usize = rows; let _: Option<u8> = separator; let _: Vec<Field> = fields; } };
    const _: () = { fn call(a: &Layout) { let _: Result<&std::path::Path, occ_formats::FormatError> = Layout::path(a); } };
    const _: () = { fn call(a: &Layout, b: &str) { let _: Result<occ_formats::table::Table, occ_formats::FormatError> = Layout::table(a, b); } };
    implements!(Layout: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: Start) { match value { Start::Byte(a) => { let _: usize = a; } Start::Line(a) => { let _: usize = a; } } } };
    implements!(Start: Clone + Copy + Debug + Default + Eq + Ord + PartialEq + PartialOrd + Send + Sync);
    const _: () = { fn call(a: &str) { let _: bool = occ_formats::pds::is_label(a); } };
}

mod pds_write {
    use super::*;
    use occ_formats::pds::write::{Column, Product, Table, Values};
    const _: () = { fn open(value: Column) { let Column { name, unit, description, values } = value; let _: &'static str = name; let _: &'static str = unit; let _: String = description; let _: Values = values; } };
    implements!(Column: Clone + Debug + Send + Sync);
    const _: () = { fn open(value: Product) { let Product { file_name, title, description, span, hosts, targets, tables } = value; let _: String = file_name; let _: String = title; let _: String = description; let _: Option<[String; 2]> = span; let _: Vec<String> = hosts; let _: Vec<String> = targets; let _: Vec<Table> = tables; } };
    const _: () = { fn call(a: &Product) { let _: (String, String) = Product::render(a); } };
    implements!(Product: Clone + Debug + Send + Sync);
    const _: () = { fn open(value: Table) { let Table { name, description, rows, columns } = value; let _: String = name; let _: String = description; let _: usize = rows; let _: Vec<Column> = columns; } };
    implements!(Table: Clone + Debug + Send + Sync);
    const _: () = { fn open(value: Values) { match value { Values::Count => {} Values::Reals(a) => { let _: Vec<f64> = a; } Values::Times(a) => { let _: Vec<String> = a; } Values::Word(a) => { let _: &'static str = a; } } } };
    implements!(Values: Clone + Debug + Send + Sync);
}

mod table {
    use super::*;
    use occ_formats::table::{Heading, Table};
    const _: () = { fn open(value: Heading) { let Heading { name, unit, fills, scaling } = value; let _: String = name; let _: String = unit; let _: Vec<f64> = fills; let _: Option<(f64, f64)> = scaling; } };
    const _: () = { fn call(a: &str, b: &str) { let _: Heading = Heading::new(a, b); } };
    const _: () = { fn call(a: &Heading) { let _: String = Heading::key(a); } };
    implements!(Heading: Clone + Debug + Default + PartialEq + Send + Sync);
    const _: () = { fn open(value: Table) { let Table { headings, decimal, .. } = value; let _: Vec<Heading> = headings; let _: Option<occ_formats::number::Decimal> = decimal; } };
    const _: () = { fn call(a: Vec<Heading>) { let _: Table = Table::new(a); } };
    const _: () = { fn call<'a>(a: &mut Table, b: usize, c: impl IntoIterator<Item = &'a str>) { let _: Result<(), occ_formats::FormatError> = Table::push(a, b, c); } };
    const _: () = { fn call(a: &Table) { let _: usize = Table::rows(a); } };
    const _: () = { fn call(a: &Table, b: usize) { let _: usize = Table::line(a, b); } };
    const _: () = { fn call(a: &Table, b: &[&str]) { let _: Option<usize> = Table::find(a, b); } };
    const _: () = { fn call(a: &Table, b: usize, c: usize) { let _: &str = Table::cell(a, b, c); } };
    const _: () = { fn call(a: &Table, b: usize) { fn is<'r>(_: impl Iterator<Item = &'r str> + Clone) {} is(Table::cells(a, b)) } };
    const _: () = { fn call(a: &Table, b: usize, c: usize, d: impl Display) { let _: occ_formats::FormatError = Table::fault(a, b, c, d); } };
    const _: () = { fn call(a: &Table, b: usize, c: usize) { let _: Result<f64, occ_formats::FormatError> = Table::number(a, b, c); } };
    const _: () = { fn call(a: &Table, b: usize) { let _: Result<Vec<f64>, occ_formats::FormatError> = Table::numbers(a, b); } };
    const _: () = { fn call(a: &Table, b: usize, c: usize) { let _: Result<Option<occ_time::Utc>, occ_formats::FormatError> = Table::time(a, b, c); } };
    implements!(Table: Clone + Debug + Default + Send + Sync);
}

mod text {
    use super::*;
    const _: () = { fn call(a: Vec<u8>) { let _: String = occ_formats::text::decode(a); } };
    const _: () = { fn call(a: &str) { fn is<'r>(_: impl Iterator<Item = (usize, &'r str)>) {} is(occ_formats::text::lines(a)) } };
    const _: () = { fn call(a: &std::path::Path) { let _: Result<String, occ_formats::FormatError> = occ_formats::text::read(a); } };
    const _: () = { fn call(a: &std::path::Path) { let _: Result<Vec<u8>, occ_formats::FormatError> = occ_formats::text::read_bytes(a); } };
    const _: () = { fn call(a: &std::path::Path) { let _: Result<Vec<u8>, occ_formats::FormatError> = occ_formats::text::read_head(a); } };
    const _: () = { fn call(a: &str) { let _: String = occ_formats::text::snake_case(a); } };
}

mod tps {
    use super::*;
    use occ_formats::tps::{Profile};
    const _: () = { fn open(value: Profile) { let Profile { mission, header, levels } = value; let _: &'static str = mission; let _: occ_formats::table::Table = header; let _: occ_formats::table::Table = levels; } };
    implements!(Profile: Clone + Debug + Send + Sync);
    const _: () = { fn call(a: &str) { let _: Result<Option<Profile>, occ_formats::FormatError> = occ_formats::tps::parse(a); } };
}

mod units {
    use super::*;
    use occ_formats::units::{Conversion};
    const _: Conversion = Conversion::NONE;
    const _: () = { fn call(a: &str, b: &str) { let _: Option<Conversion> = Conversion::between(a, b); } };
    const _: () = { fn call(a: Conversion) { let _: Conversion = Conversion::of_differences(a); } };
    const _: () = { fn call(a: Conversion) { let _: Conversion = Conversion::inverse(a); } };
    const _: () = { fn call(a: Conversion, b: f64) { let _: f64 = Conversion::apply(a, b); } };
    implements!(Conversion: Clone + Copy + Debug + PartialEq + Send + Sync);
    const _: () = { fn call(a: &str) { let _: bool = occ_formats::units::is_known(a); } };
    const _: () = { fn call(a: &str) { let _: (&str, &str) = occ_formats::units::split_header(a); } };
}
