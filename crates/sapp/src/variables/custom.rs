//! Variables that scripts and admins make. Every script sees the same ones.

use std::collections::BTreeMap;

use sappsim_halo::MAX_PLAYERS;
use sappsim_world::PlayerIndex;

use crate::expressions::Change;

#[derive(Clone, Debug, PartialEq)]
enum Value {
    Text(String),
    Integer(i32),
    Float(f32),
}

impl Value {
    fn blank(&self) -> Self {
        match self {
            Self::Text(_) => Self::Text(String::new()),
            Self::Integer(_) => Self::Integer(0),
            Self::Float(_) => Self::Float(0.0),
        }
    }
}

/// Each has one value, or one for each player.
#[derive(Debug, Default)]
pub struct CustomVariables(BTreeMap<String, Vec<Value>>);

/// Scripts give the name with or without its `$`.
fn bare(name: &str) -> &str {
    name.strip_prefix('$').unwrap_or(name)
}

fn position(values: &[Value], player: Option<PlayerIndex>) -> Option<usize> {
    if values.len() == 1 { Some(0) } else { player.map(PlayerIndex::machine) }
}

impl CustomVariables {
    /// Makes a variable of the manual's type 0 to 5. One that exists is left as it is.
    pub fn add(&mut self, name: &str, type_number: i64) -> bool {
        let blank = match type_number {
            0 | 3 => Value::Text(String::new()),
            1 | 4 => Value::Integer(0),
            2 | 5 => Value::Float(0.0),
            _ => return false,
        };
        let is_new = !self.exists(name) && super::builtin::named(bare(name)).is_none();
        if is_new {
            self.0.insert(
                bare(name).into(),
                vec![blank; if type_number < 3 { 1 } else { MAX_PLAYERS }],
            );
        }
        is_new
    }

    pub fn remove(&mut self, name: &str) -> bool {
        self.0.remove(bare(name)).is_some()
    }

    /// What follows a sentence that says that there is no such variable.
    pub fn hint_at(&self, name: &str) -> String {
        let hint = crate::did_you_mean(bare(name), self.0.keys().map(String::as_str));
        if hint.is_empty() { " (add_var makes one)".into() } else { hint }
    }

    pub fn exists(&self, name: &str) -> bool {
        self.0.contains_key(bare(name))
    }

    /// Without a player, a variable that has a value for each player is blank.
    pub fn get(&self, name: &str, player: Option<PlayerIndex>) -> Option<String> {
        let values = self.0.get(name)?;
        let value = match position(values, player) {
            Some(at) => values[at].clone(),
            None => values[0].blank(),
        };
        Some(match value {
            Value::Text(text) => text,
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => format!("{number:.2}"),
        })
    }

    /// A number variable takes an expression such as `+5`.
    pub fn set(&mut self, name: &str, player: Option<PlayerIndex>, text: &str) -> Option<()> {
        let values = self.0.get_mut(bare(name))?;
        let at = position(values, player)?;
        match &mut values[at] {
            Value::Text(own) => text.clone_into(own),
            Value::Integer(own) => *own = Change::parse(text)?.apply_to_integer(*own),
            Value::Float(own) => *own = Change::parse(text)?.apply((*own).into()) as f32,
        }
        Some(())
    }

    /// Turns an integer variable into a float, or back. Says whether there is a number of that name.
    pub(crate) fn convert(&mut self, name: &str) -> bool {
        let Some(values) = self.0.get_mut(bare(name)) else { return false };
        for value in values {
            *value = match *value {
                Value::Integer(number) => Value::Float(number as f32),
                Value::Float(number) => Value::Integer(number as i32),
                Value::Text(_) => return false,
            };
        }
        true
    }

    /// Each variable's name, with its type in words.
    pub(crate) fn list(&self) -> impl Iterator<Item = (&str, String)> {
        self.0.iter().map(|(name, values)| {
            let kind = match values[0] {
                Value::Text(_) => "string",
                Value::Integer(_) => "integer",
                Value::Float(_) => "float",
            };
            (
                name.as_str(),
                format!("{} {kind}", if values.len() == 1 { "global" } else { "player" }),
            )
        })
    }

    pub(crate) fn forget_player(&mut self, player: PlayerIndex) {
        for values in self.0.values_mut().filter(|values| values.len() > 1) {
            values[player.machine()] = values[0].blank();
        }
    }
}
