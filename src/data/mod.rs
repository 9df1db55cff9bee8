//! Files as people save them.

mod code_page;
mod csv;
mod error;
mod file;
mod spelling;
mod table;
mod text;

pub use csv::{Cell, csv_line};
pub use error::DataError;
pub use file::read_text;
pub use spelling::nearest;
pub use table::{Column, Table};
