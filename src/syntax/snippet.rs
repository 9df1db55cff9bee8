//! Text that was decoded or rewritten, and the way back to its bytes in the file.

use std::ops::Range;

use super::{FileId, Span};

/// A text, and where its bytes came from.
pub struct Snippet<'a> {
    pub text: &'a str,
    pub origin: Origin,
}

/// Maps offsets in a derived text to offsets in the file. From one anchor to the next, both advance together.
pub struct Origin {
    file: FileId,
    anchors: Vec<Anchor>,
}

struct Anchor {
    in_text: usize,
    in_file: usize,
}

impl Origin {
    pub fn starting_at(file: FileId, in_file: usize) -> Self {
        Self { file, anchors: vec![Anchor { in_text: 0, in_file }] }
    }

    /// Notes that two offsets correspond. Two anchors at one offset of the text enclose bytes that were left out.
    pub fn anchor(&mut self, in_text: usize, in_file: usize) {
        self.anchors.push(Anchor { in_text, in_file });
    }

    /// The bytes of the file that gave `range`, without any that were left out just before or after it.
    pub fn span(&self, range: Range<usize>) -> Span {
        let start = self.after_omissions(range.start);
        let end = self.before_omissions(range.end).max(start);
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    fn after_omissions(&self, offset: usize) -> usize {
        let anchor = &self.anchors[self.anchors.partition_point(|anchor| anchor.in_text <= offset) - 1];
        anchor.in_file + (offset - anchor.in_text)
    }

    fn before_omissions(&self, offset: usize) -> usize {
        match self.anchors.get(self.anchors.partition_point(|anchor| anchor.in_text < offset)) {
            Some(anchor) if anchor.in_text == offset => anchor.in_file,
            _ => self.after_omissions(offset),
        }
    }
}

impl<'a> Snippet<'a> {
    pub fn whole_file(file: FileId, text: &'a str) -> Self {
        Self { text, origin: Origin::starting_at(file, 0) }
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        self.origin.span(range)
    }
}
