
mod data;
mod math;
mod syntax;
