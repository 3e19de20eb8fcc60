//! What a run finds wrong with a script, or cannot judge. Nothing here knows of servers.

mod acceptance;
mod finding;
mod gap;
mod kind;
mod marks;
mod note;

pub use acceptance::{Acceptance, is_ignored_by};
pub use finding::{Cause, Finding, Location, Provenance, Symptom};
pub use gap::{Gap, Suspect};
pub use kind::{Evidence, Kind, Severity};
pub use marks::{Marks, RelatedLine, Span, Variable};
pub use note::{Note, NoteKind};
