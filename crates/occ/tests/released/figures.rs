//! The public items of `occ-figures` 0.1.0.

use crate::traits::*;

mod root {
    use super::*;
    use occ_figures::{Axis, Colour, Key, Layer, Mark, Page, Panel, PngError, Point, Scale, Style, Terminal};
    const _: () = { fn open(value: Axis) { let Axis { label, unit, scale, range, has_zero } = value; let _: String = label; let _: String = unit; let _: Scale = scale; let _: Option<[f64; 2]> = range; let _: bool = has_zero; } };
    const _: () = { fn call(a: &str, b: &str) { let _: Axis = Axis::new(a, b); } };
    const _: () = { fn call(a: Axis, b: Scale) { let _: Axis = Axis::with_scale(a, b); } };
    const _: () = { fn call(a: Axis) { let _: Axis = Axis::with_zero(a); } };
    implements!(Axis: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: Colour) { let Colour(a, b, c) = value; let _: u8 = a; let _: u8 = b; let _: u8 = c; } };
    const _: Colour = Colour::INK;
    const _: Colour = Colour::GREY;
    const _: Colour = Colour::WHITE;
    const _: [Colour; 8] = Colour::SERIES;
    const _: () = { fn call(a: usize) { let _: Colour = Colour::series(a); } };
    implements!(Colour: Clone + Copy + Debug + Display + Eq + PartialEq + Send + Sync);
    const _: () = { fn open(value: Key) { let Key { label, colour, style } = value; let _: String = label; let _: Colour = colour; let _: Style = style; } };
    implements!(Key: Clone + Debug + Send + Sync);
    const _: () = { fn open(value: Layer) { let Layer { mark, colour, style } = value; let _: Mark = mark; let _: Colour = colour; let _: Style = style; } };
    implements!(Layer: Clone + Debug + Send + Sync);
    const _: () = { fn open(value: Mark) { match value { Mark::Points(a) => { let _: Vec<Point> = a; } Mark::Band { low, high } => { let _: Vec<Point> = low; let _: Vec<Point> = high; } Mark::Box(a, b) => { let _: Point = a; let _: Point = b; } } } };
    implements!(Mark: Clone + Debug + Send + Sync);
    const _: () = { fn open(value: Page) { let Page { title, subtitle, legend, panels, columns } = value; let _: String = title; let _: String = subtitle; let _: Vec<Key> = legend; let _: Vec<Panel> = panels; let _: usize = columns; } };
    const _: () = { fn call(a: &Page, b: f64) { let _: Result<Vec<u8>, PngError> = Page::png(a, b); } };
    const _: () = { fn call(a: &Page) { let _: String = Page::svg(a); } };
    const _: () = { fn call(a: &Page, b: Terminal) { let _: String = Page::text(a, b); } };
    implements!(Page: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: Panel) { let Panel { title, stamp, x, y, is_upright, strip_lines, layers, keys } = value; let _: String = title; let _: Option<String> = stamp; let _: Axis = x; let _: Axis = y; let _: bool = is_upright; let _: Option<usize> = strip_lines; let _: Vec<Layer> = layers; let _: Vec<Key> = keys; } };
    const _: () = { fn call(a: &mut Panel, b: &str, c: Colour, d: Style) { let _: () = Panel::explain(a, b, c, d); } };
    const _: () = { fn call(a: &mut Panel, b: Mark, c: Colour, d: Style) { let _: () = Panel::draw(a, b, c, d); } };
    implements!(Panel: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: PngError) { match value { PngError::Size(a, b) => { let _: f64 = a; let _: f64 = b; } PngError::Encoding(a) => { let _: String = a; } } } };
    implements!(PngError: Debug + Display + Send + Sync + std::error::Error);
    const _: () = { fn same(alias: &Point) { let _: &[f64; 2] = alias; } };
    const _: () = { fn open(value: Scale) { match value { Scale::Linear => {} Scale::Log => {} Scale::SignedLog => {} Scale::Marked(a) => { let _: Vec<(f64, String)> = a; } } } };
    implements!(Scale: Clone + Debug + Default + Send + Sync);
    const _: () = { fn open(value: Style) { match value { Style::Solid => {} Style::Thin => {} Style::Dashed => {} Style::Dotted => {} Style::DashDot => {} Style::Dot => {} Style::Ring => {} Style::Shade => {} Style::Fill => {} Style::Note => {} } } };
    implements!(Style: Clone + Copy + Debug + Eq + PartialEq + Send + Sync);
    const _: () = { fn open(value: Terminal) { let Terminal { columns, rows, has_colour } = value; let _: usize = columns; let _: usize = rows; let _: bool = has_colour; } };
    implements!(Terminal: Clone + Copy + Debug + Send + Sync);
    const _: () = { fn call(a: &str) { let _: String = occ_figures::visible(a); } };
}
