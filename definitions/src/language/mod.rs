//! Reads the definition language, which docs/definitions.md describes.

mod blocks;
mod checks;
mod lexer;
mod parser;

use heapwise_client::CorrectionError;
use heapwise_ir::Program;

pub use self::blocks::scalar_of;
pub use self::lexer::RESERVED;
use super::syntax::Declaration;

const VERSION: i128 = 1;
/// The first line of a file of definitions.
pub const DEFINITIONS_HEADER: &str = "version 1";

/// What is wrong with a text of definitions, and where. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
#[non_exhaustive]
pub struct DefinitionError {
    pub line: usize,
    pub column: usize,
    pub message: String,
}

impl From<CorrectionError> for DefinitionError {
    fn from(CorrectionError { line, column, message }: CorrectionError) -> DefinitionError {
        DefinitionError { line, column, message }
    }
}

type Parsed<T> = Result<T, DefinitionError>;

#[derive(Clone, Copy, Debug)]
struct Place {
    line: usize,
    column: usize,
}

impl Place {
    fn error<T>(self, message: impl Into<String>) -> Parsed<T> {
        Err(DefinitionError { line: self.line, column: self.column, message: message.into() })
    }
}

/// Where a definition and each of its cases start.
struct Places {
    name: Place,
    cases: Vec<Place>,
}

/// Types, fields, globals and functions are looked up in `program`.
pub fn parse(text: &str, program: &Program) -> Parsed<Vec<Declaration>> {
    let tokens = lexer::tokens(text)?;
    let (mut definitions, places) = parser::Parser::new(&tokens, program)?.file()?;
    checks::infer_sorts(&mut definitions);
    checks::check_sorts(&definitions, &places, program.pointer_bits)?;
    checks::check_base_cases(&definitions, &places)?;
    Ok(definitions)
}
