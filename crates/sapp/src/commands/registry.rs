//! Which command a name leads to, and the level that it needs, after `setcmd` has had its say.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Class, Command, all, named};
use crate::files::CustomCommand;
use crate::parts::admins::TOP_LEVEL;
use crate::syntax;

/// A command that the host adds to the console. It prints one line.
#[derive(Clone, Debug)]
pub struct AddedCommand {
    /// In lower case.
    pub name: String,
    pub summary: String,
    pub text: String,
    pub color: u8,
}

/// What a name leads to.
pub(crate) enum Target {
    BuiltIn(Class, &'static Command),
    Custom(CustomCommand),
    Added(AddedCommand),
}

impl Target {
    /// Its name before any `setcmd`.
    pub fn own_name(&self) -> &str {
        match self {
            Self::BuiltIn(_, command) => command.name(),
            Self::Custom(command) => &command.name,
            Self::Added(command) => &command.name,
        }
    }
}

/// What decides which commands one caller sees and may use.
pub(crate) struct Viewer {
    /// The admin level that limits them, if one does.
    pub level: Option<i8>,
    pub is_at_console: bool,
    pub is_sapp_loaded: bool,
    pub custom_commands: Rc<Vec<CustomCommand>>,
}

impl Viewer {
    pub fn has_level(&self, needed: i8) -> bool {
        self.level.is_none_or(|level| level >= needed)
    }

    fn sees(&self, class: Class) -> bool {
        match class {
            Class::Stock => true,
            Class::Sapp | Class::Naughty => self.is_sapp_loaded,
            Class::Simulator => self.is_at_console,
        }
    }
}

/// The maps are keyed by the commands' own names.
#[derive(Default)]
pub(crate) struct Registry {
    new_names: BTreeMap<String, String>,
    new_levels: BTreeMap<String, i8>,
    added: BTreeMap<String, AddedCommand>,
}

impl Registry {
    /// Finds a command by the name that it has now, if the viewer can see it.
    pub fn resolve(&self, name: &str, viewer: &Viewer) -> Option<Target> {
        let own_name = self.own_name_of(name)?;
        let built_in = match named(own_name) {
            Some((class, command)) if viewer.sees(class) => Some(Target::BuiltIn(class, command)),
            _ => None,
        };
        // A real server has none of the simulator's commands, so custom ones may take their names.
        if matches!(built_in, Some(Target::BuiltIn(class, _)) if class != Class::Simulator) {
            return built_in;
        }
        if let Some(custom) = viewer.custom_commands.iter().find(|custom| custom.name == own_name) {
            return Some(Target::Custom(custom.clone()));
        }
        if built_in.is_some() || !viewer.is_at_console {
            return built_in;
        }
        self.added.get(own_name).cloned().map(Target::Added)
    }

    pub fn may_use(&self, target: &Target, viewer: &Viewer) -> bool {
        let own_level = match target {
            Target::BuiltIn(_, command) => command.level,
            Target::Custom(command) => command.level,
            Target::Added(_) => TOP_LEVEL,
        };
        viewer.has_level(self.new_levels.get(target.own_name()).copied().unwrap_or(own_level))
    }

    /// Every command that the viewer may use, sorted by the name that it has now.
    pub fn available(&self, viewer: &Viewer) -> Vec<(String, Target)> {
        let mut own_names: Vec<&str> = all().map(|command| command.name() as &str).collect();
        own_names.extend(viewer.custom_commands.iter().map(|custom| custom.name.as_str()));
        own_names.extend(self.added.keys().map(String::as_str));

        let mut found = BTreeMap::new();
        for own_name in own_names {
            let name = self.new_names.get(own_name).map_or(own_name, String::as_str);
            if let Some(target) = self.resolve(name, viewer)
                && self.may_use(&target, viewer)
            {
                found.insert(name.to_owned(), target);
            }
        }
        found.into_iter().collect()
    }

    pub fn usage_of(&self, target: &Target) -> String {
        let usage = match target {
            Target::BuiltIn(_, command) => command.usage.into(),
            Target::Custom(command) => command.usage(),
            Target::Added(command) => command.name.clone(),
        };
        match self.new_names.get(target.own_name()) {
            Some(new_name) => usage.replacen(target.own_name(), new_name, 1),
            None => usage,
        }
    }

    /// Scripts are not told of the `sim_` commands, since a real server has none. They do hear of
    /// the simulator's others, because many have a command of their own named `help`.
    pub fn is_hidden_from_scripts(&self, line: &str, viewer: &Viewer) -> bool {
        let Some(name) = syntax::words(line).first().map(|name| name.to_lowercase()) else {
            return false;
        };
        match self.resolve(&name, viewer) {
            Some(Target::BuiltIn(Class::Simulator, command)) => command.name().starts_with("sim_"),
            _ => false,
        }
    }

    pub fn add(&mut self, command: AddedCommand) {
        self.added.insert(command.name.clone(), command);
    }

    pub fn rename(&mut self, target: &Target, name: String) {
        self.new_names.insert(target.own_name().into(), name);
    }

    pub fn set_level(&mut self, target: &Target, level: i8) {
        self.new_levels.insert(target.own_name().into(), level);
    }

    /// Undoes `setcmd` for one command.
    pub fn forget(&mut self, own_name: &str) {
        self.new_names.remove(own_name);
        self.new_levels.remove(own_name);
    }

    /// A reload of SAPP undoes every `setcmd`.
    pub fn reload(&mut self) {
        self.new_names.clear();
        self.new_levels.clear();
    }

    /// `None` if the command that had this name has been given another.
    fn own_name_of<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        match self.new_names.iter().find(|(_, new_name)| *new_name == name) {
            Some((own_name, _)) => Some(own_name),
            None if self.new_names.contains_key(name) => None,
            None => Some(name),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::Row;

    fn console_with(custom_lines: &[&str]) -> Viewer {
        let customs = custom_lines.iter().map(|line| CustomCommand::parse(line).unwrap());
        Viewer {
            level: None,
            is_at_console: true,
            is_sapp_loaded: true,
            custom_commands: Rc::new(customs.collect()),
        }
    }

    #[test]
    fn a_custom_command_hides_only_the_simulators() {
        let viewer = console_with(&["kill 'about'", "help 'about'"]);
        let registry = Registry::default();
        assert!(matches!(registry.resolve("kill", &viewer), Some(Target::BuiltIn(..))));
        assert!(matches!(registry.resolve("help", &viewer), Some(Target::Custom(_))));
    }

    #[test]
    fn setcmd_lasts_until_a_reload() {
        let player = Viewer { level: Some(0), is_at_console: false, ..console_with(&[]) };
        let mut registry = Registry::default();
        let kill = registry.resolve("kill", &player).unwrap();
        registry.rename(&kill, "slay".into());
        registry.set_level(&kill, 0);
        assert!(registry.resolve("kill", &player).is_none());
        assert!(registry.available(&player).iter().any(|(name, _)| name == "slay"));
        assert_eq!(registry.usage_of(&kill), "slay <player_expr>");

        registry.reload();
        assert!(registry.resolve("slay", &player).is_none());
        assert!(!registry.may_use(&kill, &player));
    }
}
