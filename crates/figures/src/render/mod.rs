//! The three ways to show a page.

mod braille;
mod png;
mod svg;
mod terminal;

pub use png::PngError;
pub use terminal::Terminal;
