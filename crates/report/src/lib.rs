//! The files that a run leaves for other programs and for people: JUnit XML, LCOV, GitHub's
//! annotations and the replay page. Nothing here knows what was run.

mod annotation;
mod coverage;
mod junit;
pub mod replay;

pub use annotation::{Annotation, Level};
pub use coverage::{LineCoverage, lcov};
pub use junit::{Case, CaseResult, junit};
