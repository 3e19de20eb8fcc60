//! Turns `.csc` files into console commands.

use std::collections::BTreeMap;
use std::path::Path;

use sappsim_blamite::command_script::{self, Mistake};
use sappsim_findings::Location;
use sappsim_halo::text;
use sappsim_sapp::commands::{AddedCommand, is_built_in};

use crate::files::has_extension;

pub fn is_command_script(path: &Path) -> bool {
    has_extension(path, &["csc"])
}

/// Reads the files of one folder, in which no two may declare the same command.
#[derive(Default)]
pub struct CommandFolder {
    /// The file and line that declare each name.
    declared: BTreeMap<String, (String, u32)>,
}

impl CommandFolder {
    /// The file's command, or what is wrong and where.
    pub fn read(
        &mut self,
        file: &str,
        bytes: &[u8],
    ) -> Result<AddedCommand, Vec<(String, Location)>> {
        let source = text::decode_file(bytes);
        let lines: Vec<_> = source.lines().collect();
        let locate = |Mistake { line, message }| {
            let location = Location {
                file: Some(file.into()),
                line: Some(line),
                source: lines.get(line as usize - 1).map(|text| text.trim().into()),
                ..Location::default()
            };
            (message, location)
        };
        let command = match command_script::parse(&source) {
            Ok(command) => command,
            Err(mistakes) => return Err(mistakes.into_iter().map(locate).collect()),
        };
        if let Some(message) = self.describe_clash(&command.name) {
            return Err(vec![locate(Mistake { line: command.line, message })]);
        }
        self.declared.insert(command.name.clone(), (file.into(), command.line));
        Ok(AddedCommand {
            name: command.name,
            summary: text::for_server(&command.description),
            text: text::for_server(&command.text),
            color: command.ink as u8,
        })
    }

    fn describe_clash(&self, name: &str) -> Option<String> {
        if let Some((file, line)) = self.declared.get(name) {
            return Some(format!("{file}:{line} has declared '{name}' already"));
        }
        is_built_in(name).then(|| format!("the server has a command '{name}' already"))
    }
}
