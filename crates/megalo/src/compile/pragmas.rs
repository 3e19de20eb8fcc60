//! sappsim's own extension: importing files, and changing the list of object types.

use std::collections::BTreeMap;

use super::Compiler;
use super::declarations::refusal_of_name;
use super::meanings::Meaning;
use super::references::Compiled;
use crate::names::OBJECT_TYPES;
use crate::problem::{ProblemKind, SourceFile, Span};
use crate::program::BlockId;
use crate::syntax::{self, Entry, Name, Statement, StatementKind};

/// The tool would hold an index in 16 signed bits.
const MAX_TYPE_COUNT: usize = 32_767;
const MAX_IMPORT_DEPTH: usize = 16;
const MAX_FILES: usize = 256;
/// As the first entry, it keeps the list and goes on after its end.
const REST: &str = "...";

/// The object types' names. An index may have none.
#[derive(Clone, Default)]
pub struct Types {
    by_index: Vec<String>,
    by_name: BTreeMap<String, u16>,
}

impl Types {
    pub fn of(names: impl Iterator<Item = &'static str>) -> Self {
        let by_index: Vec<_> = names.map(String::from).collect();
        Self { by_name: by_index.iter().cloned().zip(0..).collect(), by_index }
    }

    pub fn find(&self, name: &str) -> Option<u16> {
        self.by_name.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    pub fn count(&self) -> usize {
        self.by_index.len()
    }

    /// The list as a map of `count` types has it.
    pub fn into_names(mut self, count: Option<u16>) -> Vec<String> {
        self.by_index.resize(count.map_or(self.count(), usize::from), String::new());
        self.by_index
    }

    fn put(&mut self, index: usize, name: &str) {
        self.by_index.resize(self.count().max(index + 1), String::new());
        self.by_name.remove(&std::mem::replace(&mut self.by_index[index], name.into()));
        if let Some(earlier) = self.by_name.insert(name.into(), index as u16) {
            self.by_index[usize::from(earlier)].clear();
        }
    }
}

impl Compiler<'_> {
    /// A file of nothing but names is a list of object types.
    pub(super) fn import_statements(
        &mut self,
        path: &str,
        parent: BlockId,
        span: Span,
    ) -> Compiled<()> {
        let wrap = |compiler: &Self, text: &str| {
            let is_list = syntax::first_of_names(text)
                .is_some_and(|first| compiler.defined(&first).is_none());
            if is_list { as_list_of_types(text) } else { text.into() }
        };
        self.import((path, span), wrap, |compiler, statements| {
            compiler.compile_into(parent, &statements)
        })
    }

    /// Runs `then` on the statements of a file that `span` imports. `wrap` may add to its text first.
    fn import<T>(
        &mut self,
        (path, span): (&str, Span),
        wrap: fn(&Self, &str) -> String,
        then: impl FnOnce(&mut Self, Vec<Statement>) -> T,
    ) -> Compiled<T> {
        self.note_extension(span);
        let file = (self.read)(path, &self.files[usize::from(span.file)].name)
            .map_err(|cause| self.problems.error(span, cause))?;
        if let Some(refusal) = self.refusal_of_import(&file) {
            return Err(self.problems.error(span, refusal));
        }
        let number = self.files.len() as u16;
        let text = wrap(self, &file.text);
        let statements = syntax::parse(&text, number, &mut self.problems);
        self.files.push(file);
        self.importing.push(number);
        let result = then(self, statements);
        self.importing.pop();
        Ok(result)
    }

    fn refusal_of_import(&self, file: &SourceFile) -> Option<String> {
        if self.importing.iter().any(|&it| self.files[usize::from(it)].name == file.name) {
            Some(format!("{} imports itself", file.name))
        } else if self.importing.len() > MAX_IMPORT_DEPTH {
            Some(format!("imports nest more than {MAX_IMPORT_DEPTH} deep"))
        } else if self.files.len() > MAX_FILES {
            Some(format!("a script imports at most {MAX_FILES} files"))
        } else {
            None
        }
    }

    fn note_extension(&mut self, span: Span) {
        let message =
            "pragma is sappsim's own extension: ReachVariantTool will not compile this script";
        self.problems.add_once(ProblemKind::Extension, span, message.into());
    }

    pub(super) fn replace_names(
        &mut self,
        list: &Name,
        entries: &[Entry],
        span: Span,
    ) -> Compiled<()> {
        self.note_extension(span);
        if list.text != "_object_type" {
            return Err(self
                .problems
                .error(list.span, "only the names of _object_type can be replaced"));
        }
        let entries = self.with_files_read(entries.to_vec());
        let keeps_list =
            entries.first().is_some_and(|(name, value)| name.text == REST || value.is_some());
        let mut types = if keeps_list { self.types.clone() } else { Types::default() };
        let mut next = 0;
        let mut named = std::collections::BTreeSet::new();
        for (name, value) in &entries {
            if name.text == REST {
                next = types.count();
                continue;
            }
            // The old names are still in force here, so that `cone = firebomb_grenade` can be written.
            let index = match value.as_ref().map(|term| (self.meaning(term), term.span)) {
                None => next as i64,
                Some((Ok(Meaning::ObjectType(index)), _)) => index.into(),
                Some((Ok(Meaning::Integer(index)), _)) => index,
                Some((other, span)) => {
                    _ = other
                        .map(|other| self.mismatch(span, "an object type or an index", &other));
                    continue;
                }
            };
            let Some(index) = usize::try_from(index).ok().filter(|&index| index < MAX_TYPE_COUNT)
            else {
                return Err(self.problems.error(name.span, format!("the list of object types holds at most {MAX_TYPE_COUNT} names, from index 0")));
            };
            let is_stock = OBJECT_TYPES.find(&name.text).is_some();
            let refusal = refusal_of_name(&name.text, None)
                .or((!is_stock && crate::api::word(&name.text).is_some())
                    .then_some("it would hide the engine's own"))
                .or(self.defined(&name.text).map(|_| "the script has defined it already"))
                .or((!named.insert(&name.text)).then_some("it is in the list twice"));
            match refusal {
                Some(cause) => {
                    _ = self.problems.error(
                        name.span,
                        format!("'{}' cannot name an object type: {cause}", name.text),
                    )
                }
                None => types.put(index, &name.text),
            }
            next = index + 1;
        }
        self.types = types;
        Ok(())
    }

    /// Puts the entries of each file that is listed in the place of its path.
    fn with_files_read(&mut self, entries: Vec<Entry>) -> Vec<Entry> {
        let mut all = Vec::new();
        for (name, value) in entries {
            if name.text == REST || !name.text.contains(['.', '/', '\\']) {
                all.push((name, value));
                continue;
            }
            let wrap = |_: &Self, text: &str| as_list_of_types(text);
            let read =
                self.import((&name.text, name.span), wrap, |compiler, statements| match statements
                    .into_iter()
                    .next()
                {
                    Some(Statement { kind: StatementKind::ReplaceNames(_, entries), .. }) => {
                        compiler.with_files_read(entries)
                    }
                    _ => Vec::new(),
                });
            all.extend(read.unwrap_or_default());
        }
        all
    }
}

fn as_list_of_types(names: &str) -> String {
    format!("pragma replace_imported_names(_object_type): {names}\nend")
}
