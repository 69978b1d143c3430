//! Draws a diagnostic with ariadne. It is given only the lines that are pointed at, clipped, so
//! that the cost and the size of a report do not grow with the file.

use std::ops::Range;

use ariadne::{Color, Config, Fmt, LabelAttach, Report, ReportKind};

use crate::db::source::Source;
use crate::{Diagnostic, Label, Position};

/// A longer line is shown only around its labels.
const MAX_LINE: usize = 160;
/// How much of a long line is shown before and after the start of a label.
const MARGIN: usize = 30;

/// The lines that have labels, with one blank line for each gap between them.
#[derive(Default)]
struct Excerpt {
    text: String,
    characters: usize,
    /// Each line's number in the source.
    numbers: Vec<usize>,
}

pub(crate) fn render(diagnostic: &Diagnostic, source: &Source, coloured: bool) -> String {
    let colour = if diagnostic.is_error() { Color::Red } else { Color::Yellow };
    let mut labels: Vec<&Label> = diagnostic.labels().iter().collect();
    labels.sort_by_key(|label| label.start);
    let config = Config::new().with_color(coloured).with_label_attach(LabelAttach::Start);
    let mut report = Report::build(ReportKind::Error, 0..0).with_config(config);
    let (mut excerpt, mut order) = (Excerpt::default(), 0);
    for on_line in labels.chunk_by(|a, b| a.start.line == b.start.line) {
        // From right to left, so that the labels' connecting lines do not cross.
        for (label, range) in on_line.iter().zip(excerpt.add(source, on_line)).rev() {
            let is_cause = std::ptr::eq(*label, diagnostic.cause());
            order += 1;
            let label = ariadne::Label::new(range)
                .with_message(if label.message.is_empty() { "here" } else { &label.message })
                .with_order(order);
            report.add_label(label.with_color(if is_cause { colour } else { Color::Cyan }));
        }
    }
    let mut drawing = Vec::new();
    let _ = report.finish().write(ariadne::Source::from(&excerpt.text), &mut drawing);

    let title = format!("{}[{}]", diagnostic.severity().name(), diagnostic.code());
    let mut text = format!("{}: {}\n", title.fg(coloured.then_some(colour)), diagnostic.message());
    let Position { line, column } = diagnostic.cause().start;
    let width = excerpt.numbers.last().map_or(1, |last| last.to_string().len());
    text += &format!(" {:width$} ╭─[ {}:{line}:{column} ]\n", "", source.path);
    // ariadne numbers the excerpt's lines from 1, so its gutter is replaced.
    for line in String::from_utf8_lossy(&drawing).lines() {
        let Some(bar) = line.find('│') else { continue };
        let (gutter, rest) = (visible(&line[..bar]), line[bar + '│'.len_utf8()..].trim_end());
        let rest = rest.strip_prefix("\u{1b}[0m").unwrap_or(rest);
        let number = gutter.trim().parse().ok().and_then(|own: usize| excerpt.numbers.get(own - 1));
        if number.is_some() || visible(rest).contains(|letter| !matches!(letter, ' ' | '│')) {
            text +=
                &format!(" {:>width$} │{rest}\n", number.map_or(String::new(), usize::to_string));
        }
    }
    diagnostic.help().iter().for_each(|help| text += &format!(" {:width$} = help: {help}\n", ""));
    text
}

fn visible(coloured: &str) -> String {
    anstream::adapter::strip_str(coloured).to_string()
}

impl Excerpt {
    fn push(&mut self, letter: char) {
        self.text.push(letter);
        self.characters += 1;
    }

    /// Appends the source line that the labels start on, and returns each label's range of
    /// characters in the excerpt.
    fn add(&mut self, source: &Source, labels: &[&Label]) -> Vec<Range<usize>> {
        let number = labels[0].start.line;
        if self.numbers.last().is_some_and(|last| last + 1 < number) {
            self.numbers.push(number - 1);
            self.push('\n');
        }
        self.numbers.push(number);
        let line = source.line(number);
        let is_long = line.chars().nth(MAX_LINE).is_some();
        let mut ranges: Vec<Option<Range<usize>>> = vec![None; labels.len()];
        let mut was_shown = true;
        let last =
            labels[labels.len() - 1].start.column + if is_long { MARGIN + 1 } else { MAX_LINE };
        // Skip all but one of the hidden leading characters: that one produces the `…`.
        let skipped = if is_long { labels[0].start.column.saturating_sub(MARGIN + 2) } else { 0 };
        // The space gives a label at the end of the line something to point at.
        for (letter, column) in line.chars().chain([' ']).skip(skipped).zip(skipped + 1..=last) {
            let is_shown =
                !is_long || labels.iter().any(|l| l.start.column.abs_diff(column) <= MARGIN);
            if std::mem::replace(&mut was_shown, is_shown) && !is_shown {
                self.push('…');
            }
            if !is_shown {
                continue;
            }
            for (label, range) in labels.iter().zip(&mut ranges) {
                let is_inside = Position { line: number, column } < label.end && letter != ' ';
                if column == label.start.column || (column > label.start.column && is_inside) {
                    range.get_or_insert(self.characters..0).end = self.characters + 1;
                }
            }
            let is_unprintable = letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}');
            self.push(match letter {
                '\n' => '↵',
                _ if is_unprintable && letter != '\t' => '\u{FFFD}',
                _ => letter,
            });
        }
        self.push('\n');
        ranges.into_iter().map(Option::unwrap_or_default).collect()
    }
}
