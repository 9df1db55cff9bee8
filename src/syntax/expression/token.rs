//! Any text as a flat list of tokens, whether or not it is a valid expression.

use std::ops::Range;

use pest::Parser;

use super::{Grammar, Rule};

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub rule: Rule,
    pub text: &'a str,
    pub start: usize,
}

/// The tokens in a part of a text, with offsets into the whole text.
pub fn tokens(text: &str, part: Range<usize>) -> Vec<Token<'_>> {
    let pairs = Grammar::parse(Rule::tokens, &text[part.clone()]).expect("every character is a token or a space");
    pairs
        .filter(|pair| pair.as_rule() != Rule::EOI)
        .map(|pair| Token { rule: pair.as_rule(), text: pair.as_str(), start: part.start + pair.as_span().start() })
        .collect()
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.end()
    }

    /// How many brackets are open after this token, if `depth` were open before it.
    pub fn depth_after(&self, depth: usize) -> usize {
        match self.rule {
            Rule::open => depth + 1,
            Rule::close => depth.saturating_sub(1),
            _ => depth,
        }
    }

    pub fn is_keyword(&self) -> bool {
        matches!(self.rule, Rule::or | Rule::and | Rule::not | Rule::for_word | Rule::in_word)
    }

    pub fn is_comparator(&self) -> bool {
        use Rule::*;
        matches!(self.rule, less | less_or_equal | greater | greater_or_equal | equal | not_equal)
    }

    /// Whether this token can stand between two values.
    pub fn is_infix(&self) -> bool {
        use Rule::*;
        self.is_comparator() || matches!(self.rule, or | and | plus | minus | times | divide | power)
    }

    /// Whether a line that ends with this token continues on the next.
    pub fn continues_line(&self) -> bool {
        self.is_infix() || matches!(self.rule, Rule::not | Rule::assign)
    }

    pub fn starts_value(&self) -> bool {
        matches!(self.rule, Rule::name | Rule::number | Rule::text | Rule::open)
    }

    pub fn ends_value(&self) -> bool {
        matches!(self.rule, Rule::name | Rule::number | Rule::text | Rule::close)
    }
}
