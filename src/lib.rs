mod data;
mod math;
