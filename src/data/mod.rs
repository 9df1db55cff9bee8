//! Files as people save them.

mod code_page;
mod error;
mod file;
mod spelling;
mod table;
mod text;

pub use error::DataError;
pub use file::read_text;
pub use spelling::nearest;
pub use table::{Column, Table};
pub use text::{Text, decode};
