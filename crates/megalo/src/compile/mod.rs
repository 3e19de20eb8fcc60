//! Turns the tree into a program in one pass, as ReachVariantTool does.

mod arguments;
mod blocks;
mod declarations;
mod labels;
mod limits;
mod meanings;
mod pragmas;
mod references;
mod statements;

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use toml::Spanned;

pub(crate) use self::labels::Label;
use self::meanings::{Level, Meaning};
use crate::names::OBJECT_TYPES;
use crate::object_types::Build;
use crate::problem::{Problem, ProblemKind, Problems, SourceFile, Span};
use crate::program::{Block, Operand, Program, Slot, Type};
use crate::settings::{Keyed, Settings, Traits, Widget};
use crate::syntax;
use crate::unset::LabelGuess;

pub(crate) const OPTION_COUNT: u8 = 16;
pub(crate) const TRAITS_COUNT: u8 = 16;
pub(crate) const WIDGET_COUNT: u8 = 4;
const OTHER_DIALECT: &str = "this is MegaloEdit's dialect, and sappsim reads only ReachVariantTool's: compile it with \
    MegaloEdit, and decompile the variant with ReachVariantTool";

/// Reads a file that a script imports, by its path from the folder of the file that is named second.
pub type ReadFile<'a> = &'a dyn Fn(&str, &str) -> Result<SourceFile, String>;

/// A compiled script, with its side file bound to it.
pub struct Script {
    pub files: Vec<SourceFile>,
    /// In the order of their places.
    pub problems: Vec<Problem>,
    /// Whether it is free of syntax errors, so that it can be played.
    pub can_run: bool,
    pub(crate) program: Program,
    pub(crate) settings: Settings,
    /// The name of each object type, by its index.
    pub(crate) types: Vec<String>,
    /// What stands for each of them.
    pub(crate) builds: Vec<Build>,
    pub(crate) labels: Vec<Option<Label>>,
    pub(crate) label_guesses: Vec<LabelGuess>,
    pub(crate) options: BTreeMap<u8, i16>,
    pub(crate) traits: BTreeMap<u8, Traits>,
    pub(crate) widgets: BTreeMap<u8, Widget>,
    /// The names of the top level, by which specs and messages refer to things.
    top_level: Level,
}

struct Compiler<'a> {
    read: ReadFile<'a>,
    settings: &'a Settings,
    files: Vec<SourceFile>,
    /// The files being read, the innermost last.
    importing: Vec<u16>,
    problems: Problems,
    program: Program,
    levels: Vec<Level>,
    types: pragmas::Types,
    labels: labels::Labels,
    /// Whether each declared variable has been given a priority and an initial value.
    declared: BTreeMap<Slot, [bool; 2]>,
    usage: limits::Usage,
    /// Whether the left side of an assignment is being read.
    is_in_target: bool,
}

impl Script {
    /// Mistakes in the script become its problems. The error is a mistake in the side file.
    pub fn compile(source: SourceFile, settings: Settings, read: ReadFile) -> Result<Self, String> {
        let mut compiler = Compiler::new(source, &settings, read);
        let mut statements = syntax::parse(&compiler.files[0].text, 0, &mut compiler.problems);
        let other_dialect = syntax::megalo_edit_line(&compiler.files[0].text)
            .filter(|_| compiler.problems.has_syntax_error);
        if let Some(line) = other_dialect {
            statements.clear();
            let span = Span { file: 0, line, column: 1 };
            compiler.problems.list = vec![Problem {
                kind: ProblemKind::Unsupported,
                message: OTHER_DIALECT.into(),
                span,
            }];
        }
        compiler.labels = labels::Labels::new(&settings)?;
        compiler.compile_into(0, &statements);
        compiler.check_limits();
        let Compiler { files, mut problems, mut program, mut levels, types, labels, .. } = compiler;
        problems.list.sort_by_key(|problem| problem.span);
        let types = types.into_names(settings.object_type_count);
        let mut script = Self {
            files,
            can_run: !problems.has_syntax_error,
            problems: problems.list,
            labels: labels.number(&mut program),
            program,
            builds: types.iter().map(|name| Build::of_type(name)).collect(),
            types,
            label_guesses: Vec::new(),
            settings: Settings::default(),
            options: BTreeMap::new(),
            traits: BTreeMap::new(),
            widgets: BTreeMap::new(),
            top_level: levels.swap_remove(0),
        };
        if script.can_run {
            script.bind(&settings)?;
            script.label_guesses = script.guess_labels();
        }
        Ok(Self { settings, ..script })
    }

    fn bind(&mut self, settings: &Settings) -> Result<(), String> {
        let options = self.by_index(settings, &settings.options, "script_option", OPTION_COUNT)?;
        self.options = options.into_iter().map(|(index, amount)| (index, amount.into())).collect();
        self.traits = self.by_index(settings, &settings.traits, "script_traits", TRAITS_COUNT)?;
        self.widgets = self.by_index(settings, &settings.widgets, "script_widget", WIDGET_COUNT)?;
        let weapons = self.traits.values().filter_map(|traits| traits.weapon.as_ref());
        let filters = settings.labels.values().filter_map(|label| label.kind.as_ref());
        for name in weapons.chain(filters).chain(&settings.armor_ability) {
            self.find_type(name.get_ref()).map_err(|cause| settings.error(name, cause))?;
        }
        for placement in &settings.object {
            let error = |cause| settings.error(placement, cause);
            let placement = placement.get_ref();
            placement
                .kind
                .as_deref()
                .map(|name| self.find_type(name))
                .transpose()
                .map_err(error)?;
            placement
                .label
                .as_deref()
                .map(|name| self.find_label(name))
                .transpose()
                .map_err(error)?;
        }
        Ok(())
    }

    fn by_index<T: Clone>(
        &self,
        settings: &Settings,
        entries: &Keyed<T>,
        list: &str,
        count: u8,
    ) -> Result<BTreeMap<u8, T>, String> {
        let index = |key: &Spanned<String>| {
            let name = key.get_ref().to_lowercase();
            let aliased = self.top_level.alias(&name).and_then(|it| it.index_in(list));
            name.parse().ok().or(aliased).filter(|&index| index < count).ok_or_else(|| {
                let hint = sappsim_halo::text::did_you_mean(&name, self.top_level.alias_names());
                let last = count - 1;
                settings.error(key, format!("'{name}' is neither an index from 0 to {last} nor the script's alias of a {list}{hint}"))
            })
        };
        entries.iter().map(|(key, value)| Ok((index(key)?, value.clone()))).collect()
    }

    /// Such as `script_option[1] (kill_points)`.
    pub(crate) fn describe_entry(&self, list: &str, index: u8) -> String {
        let is_it = |name: &&str| {
            self.top_level.alias(name).and_then(|it| it.index_in(list)) == Some(index)
        };
        let alias = self.top_level.alias_names().filter(is_it).min();
        format!("{list}[{index}]{}", alias.map(|name| format!(" ({name})")).unwrap_or_default())
    }

    pub(crate) fn type_index(&self, name: &str) -> Option<u16> {
        self.types.iter().position(|own| own.eq_ignore_ascii_case(name)).map(|index| index as u16)
    }

    pub(crate) fn find_type(&self, name: &str) -> Result<u16, String> {
        self.type_index(name).ok_or_else(|| {
            let hint =
                sappsim_halo::text::did_you_mean(name, self.types.iter().map(String::as_str));
            format!("there is no object type '{name}'{hint}")
        })
    }

    /// A label by its name, its index, or an alias of its index.
    pub(crate) fn find_label(&self, name: &str) -> Result<u8, String> {
        let names =
            || self.labels.iter().map(|label| label.as_ref().and_then(|it| it.name.as_deref()));
        let aliased = self.top_level.alias(&name.to_lowercase()).and_then(Meaning::integer);
        let numbered = name.parse().ok().or(aliased).and_then(|index| usize::try_from(index).ok());
        let index = names().position(|own| own == Some(name)).or(numbered);
        index
            .filter(|&it| self.labels.get(it).is_some_and(Option::is_some))
            .map(|it| it as u8)
            .ok_or_else(|| {
                let hint = sappsim_halo::text::did_you_mean(name, names().flatten());
                format!("neither the script nor its side file has a label '{name}'{hint}")
            })
    }

    /// Compiles a reference as the top level would. With `owner`, it is a member of such a value.
    pub(crate) fn reference(&self, owner: Option<Type>, text: &str) -> Result<Operand, String> {
        let source = SourceFile { name: String::new(), text: String::new() };
        let mut compiler = Compiler::new(source, &self.settings, &|_, _| Err(String::new()));
        compiler.levels = vec![self.top_level.clone(), Level::in_function()];
        let text = owner.map_or(text.into(), |owner| format!("current_{}.{text}", owner.name()));
        let operand = syntax::parse_term(&text, &mut compiler.problems)
            .and_then(|term| compiler.operand(&term));
        operand.map_err(|_| compiler.problems.list.pop().map(|it| it.message).unwrap_or_default())
    }

    /// The lines of the script itself that hold an action or a condition.
    pub fn code_lines(&self) -> BTreeSet<u32> {
        let spans = self.program.blocks.iter().flat_map(|block| {
            let statements = block.statements.iter().map(|statement| statement.span);
            statements.chain(block.conditions.iter().map(|condition| condition.span))
        });
        spans.filter(|span| span.file == 0).map(|span| span.line).collect()
    }

    pub fn has_undescribed_label(&self) -> bool {
        self.labels.iter().flatten().any(|label| label.is_undescribed)
    }

    pub fn has_teams(&self) -> Option<bool> {
        self.settings.has_teams()
    }

    /// The file that `span` is in, and the text of its line.
    pub fn locate(&self, span: Span) -> (&str, Option<&str>) {
        let file = &self.files[usize::from(span.file)];
        (&file.name, span.line.checked_sub(1).and_then(|line| file.text.lines().nth(line as usize)))
    }
}

impl<'a> Compiler<'a> {
    fn new(source: SourceFile, settings: &'a Settings, read: ReadFile<'a>) -> Self {
        Self {
            read,
            settings,
            files: vec![source],
            importing: vec![0],
            problems: Problems::default(),
            program: Program { blocks: vec![Block::default()], ..Program::default() },
            levels: vec![Level::default()],
            types: pragmas::Types::of(OBJECT_TYPES.all()),
            labels: labels::Labels::default(),
            declared: BTreeMap::new(),
            usage: limits::Usage::default(),
            is_in_target: false,
        }
    }
}
