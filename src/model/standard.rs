//! The standard library, which is built into the binary.

pub const PREFIX: &str = "std/";

pub const FILES: &[(&str, &str)] = &[("std/fatigue", include_str!("../../models/std/fatigue.rel"))];

pub fn find(path: &str) -> Option<(&'static str, &'static str)> {
    FILES.iter().copied().find(|(name, _)| *name == path.strip_suffix(".rel").unwrap_or(path))
}
