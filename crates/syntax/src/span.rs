use std::ops::Range;

/// A range of bytes. Inside an item it counts from the item's start, so that moving an item
/// changes nothing that was computed from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span from the start of this one to the end of `last`. Removing sugar may put `last` before this one,
    /// and then it goes the other way.
    pub fn to(self, last: Span) -> Span {
        match self.start <= last.end {
            true => Span { start: self.start, end: last.end },
            false => Span { start: last.start, end: self.end },
        }
    }

    pub fn shifted(self, offset: u32) -> Span {
        Span { start: self.start + offset, end: self.end + offset }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The driver's limit on the size of a file keeps offsets within `u32`.
impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }
}
