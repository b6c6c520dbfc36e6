//! Placing a page's title, legend, panels and keys.

use crate::font::Font;
use crate::ruler::Ruler;
use crate::shape::{Anchor, Drawing, Rect, Shape, Text};
use crate::ticks::Ticks;
use crate::{Colour, Key, Page, Panel, Point, Style, project};

const TITLE: Font = Font::bold(17.0);
const HEADING: Font = Font::bold(12.0);
const LABEL: Font = Font::plain(12.0);
const SMALL: Font = Font::plain(11.0);
const STAMP: Font = Font::bold(10.0);
const MARGIN: f64 = 14.0;
const LINE: f64 = 16.0;
const SWATCH: f64 = 22.0;

impl Page {
    /// The panels by rows of at most `columns`. A strip has a row to itself.
    pub(crate) fn rows(&self, columns: usize) -> impl Iterator<Item = &[Panel]> {
        let groups = self.panels.chunk_by(|a, b| a.strip_lines.or(b.strip_lines).is_none());
        groups.flat_map(move |group| group.chunks(columns.max(1)))
    }

    pub(crate) fn drawing(&self) -> Drawing {
        let columns = self.columns.max(1);
        let has_strip = self.panels.iter().any(|panel| panel.strip_lines.is_some());
        let (cell, frame_height) = match columns {
            1 if has_strip => (900.0, 440.0),
            1 => (580.0, 440.0),
            2 => (450.0, 380.0),
            _ => (350.0, 310.0),
        };
        let room = cell * columns as f64;
        let mut drawing = Drawing { width: room + 2.0 * MARGIN, height: 0.0, shapes: Vec::new() };
        let mut top = MARGIN;
        for (words, font) in [(&self.title, TITLE), (&self.subtitle, LABEL)] {
            if !words.is_empty() {
                drawing.write(
                    font.fit(words, room),
                    [MARGIN, top + font.size],
                    Anchor::Start,
                    font,
                );
                top += font.size + 8.0;
            }
        }
        top = drawing.keys(&self.legend, MARGIN, top, room) + 6.0;
        for row in self.rows(columns) {
            let mut bottom = top;
            for (column, panel) in row.iter().enumerate() {
                let (width, height) = match panel.strip_lines {
                    Some(lines) => (room, (lines as f64 * 20.0).max(60.0)),
                    None => (cell, frame_height),
                };
                let left = MARGIN + column as f64 * cell;
                bottom = bottom.max(drawing.panel(panel, [left, top], width, height));
            }
            top = bottom + MARGIN;
        }
        drawing.height = top.ceil();
        drawing
    }
}

impl Drawing {
    fn write(&mut self, words: String, at: Point, anchor: Anchor, font: Font) {
        self.shapes.push(Shape::Text(text(words, at, anchor, font)));
    }

    /// Draws a panel whose frame is `height` tall, and returns where it ends.
    fn panel(&mut self, panel: &Panel, [left, top]: Point, width: f64, height: f64) -> f64 {
        let rulers = Ruler::pair(panel);
        let mut up = Ticks::of(&rulers[1], panel.strip_lines.unwrap_or(8), |_| 14.0 / height);
        up.marks.iter_mut().for_each(|(_, words)| *words = SMALL.fit(words, width / 3.0));
        let widest = up.marks.iter().map(|(_, words)| SMALL.width(words)).fold(28.0, f64::max);
        let (right, bottom) = (left + width - 16.0, top + 22.0 + height);
        let frame = Rect { left: (left + widest + 26.0).round(), top: top + 22.0, right, bottom };
        let most = if panel.strip_lines.is_some() { 12 } else { 7 };
        let across =
            Ticks::of(&rulers[0], most, |words| (SMALL.width(words) + 5.0) / frame.width());

        let mut grid = Vec::new();
        for (share, words) in across.marks {
            let x = frame.left + share * frame.width();
            grid.push(vec![[x, frame.top], [x, bottom + 3.0]]);
            self.write(SMALL.fit(&words, width), [x, bottom + 15.0], Anchor::Middle, SMALL);
        }
        for (share, words) in up.marks {
            let y = bottom - share * height;
            grid.push(vec![[frame.left - 3.0, y], [right, y]]);
            self.write(words, [frame.left - 5.0, y + 4.0], Anchor::End, SMALL);
        }
        self.shapes.push(Shape::Lines { runs: grid, colour: Colour::GRID, style: Style::Thin });
        self.shapes.extend(project::shapes(panel, &rulers, frame));
        let runs = vec![frame.outline()];
        self.shapes.push(Shape::Lines { runs, colour: Colour::INK, style: Style::Thin });

        let below = [(frame.left + right) / 2.0, bottom + 32.0];
        self.write(LABEL.fit(&across.label, frame.width()), below, Anchor::Middle, LABEL);
        let beside = [left + 12.0, bottom - height / 2.0];
        let label = text(LABEL.fit(&up.label, height), beside, Anchor::Middle, LABEL);
        self.shapes.push(Shape::Text(Text { is_turned: true, ..label }));
        self.heading(panel, frame);
        self.keys(&panel.keys, left + 20.0, bottom + 40.0, width - 30.0)
    }

    fn heading(&mut self, panel: &Panel, frame: Rect) {
        let (baseline, mut room) = (frame.top - 7.0, frame.width());
        if let Some(stamp) = &panel.stamp {
            let stamp = text(STAMP.fit(stamp, room), [frame.right, baseline], Anchor::End, STAMP);
            room -= STAMP.width(&stamp.words) + 6.0;
            self.shapes.push(Shape::Text(Text { colour: Colour::STAMP, ..stamp }));
        }
        self.write(HEADING.fit(&panel.title, room), [frame.left, baseline], Anchor::Start, HEADING);
    }

    /// Draws keys in lines no wider than `room`, and returns where they end.
    fn keys(&mut self, keys: &[Key], left: f64, mut top: f64, room: f64) -> f64 {
        let mut used = 0.0;
        for key in keys {
            let indent = if key.style == Style::Note { 0.0 } else { SWATCH + 5.0 };
            let words = SMALL.fit(&key.label, room - indent);
            let width = indent + SMALL.width(&words);
            if used > 0.0 && used + width > room {
                (used, top) = (0.0, top + LINE);
            }
            self.shapes.extend(swatch(key, [left + used, top + 7.0]));
            self.write(words, [left + used + indent, top + 11.0], Anchor::Start, SMALL);
            used += width + 14.0;
        }
        if keys.is_empty() { top } else { top + LINE }
    }
}

fn text(words: String, at: Point, anchor: Anchor, font: Font) -> Text {
    Text { words, at, anchor, font, colour: Colour::INK, is_turned: false }
}

fn swatch(&Key { colour, style, .. }: &Key, [left, y]: Point) -> Option<Shape> {
    let right = left + SWATCH;
    Some(match style {
        Style::Note => return None,
        Style::Dot | Style::Ring => {
            Shape::Markers { centres: vec![[left + SWATCH / 2.0, y]], colour, style }
        }
        Style::Shade | Style::Fill => {
            let outline = Rect { left, top: y - 5.0, right, bottom: y + 5.0 }.outline();
            Shape::Areas { outlines: vec![outline], colour, style }
        }
        _ => Shape::Lines { runs: vec![vec![[left, y], [right, y]]], colour, style },
    })
}
