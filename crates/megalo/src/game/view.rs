//! What a test can ask of a game, and do to it. Answers are JSON.

use sappsim_halo::ObjectId;
use sappsim_halo::layout::object;
use sappsim_world::{Engine, PlayerIndex};
use serde_json::{Map, Value as Json, json};

use super::shown::{Display, Shown};
use super::{Game, Run, slots_in};
use crate::Placement;
use crate::program::{Context, NEUTRAL_TEAM, Operand, Operator, Scope, Slot, Type, Value};

/// The characters that the game has room for.
const MAX_TEXT: usize = 116;
const MAX_WAYPOINT_TEXT: usize = 15;

/// Whose member a reference is.
#[derive(Clone, Copy, Debug)]
pub enum Subject {
    Nobody,
    Player(PlayerIndex),
    Object(ObjectId),
}

impl Game {
    /// The value of a reference such as `global.number[0]`, an alias, or a subject's `score`.
    pub fn get(
        &mut self,
        engine: Engine,
        subject: Subject,
        reference: &str,
    ) -> Result<Json, String> {
        self.with_reference(engine, subject, reference, |run, operand| {
            Ok(to_json(run.read(operand)))
        })
    }

    pub fn set(
        &mut self,
        engine: Engine,
        subject: Subject,
        reference: &str,
        value: &Json,
    ) -> Result<(), String> {
        self.with_reference(engine, subject, reference, |run, operand| {
            let kind = operand.kind();
            let value = from_json(kind, value)
                .ok_or(format!("{reference} takes {}, not {value}", kind.with_article()))?;
            if !operand.is_writable() {
                return Err(format!("{reference} is read-only"));
            }
            run.write(operand, Operator::Set, value)
                .ok_or(format!("{reference} has no owner, or the team is not in the match"))
        })
    }

    fn with_reference<T>(
        &mut self,
        engine: Engine,
        subject: Subject,
        reference: &str,
        action: impl FnOnce(&mut Run, &Operand) -> Result<T, String>,
    ) -> Result<T, String> {
        let (kind, context, value) = match subject {
            Subject::Nobody => (None, Context::CurrentObject, Value::None),
            Subject::Player(index) => {
                (Some(Type::Player), Context::CurrentPlayer, Value::Player(index.machine() as u8))
            }
            Subject::Object(id) => (Some(Type::Object), Context::CurrentObject, Value::Object(id)),
        };
        let operand = self.script.reference(kind, reference)?;
        let mut run = self.refreshed(engine);
        run.context[context as usize] = value;
        let result = action(&mut run, &operand);
        run.context[context as usize] = Value::None;
        result
    }

    /// Players may have come and gone since the last tick.
    fn refreshed<'a>(&'a mut self, engine: Engine<'a>) -> Run<'a> {
        let is_playing = self.catch_up(engine);
        let mut run = self.on(engine);
        if is_playing {
            run.follow_players();
        }
        run
    }

    /// Every object, or those of one label.
    pub fn objects(
        &mut self,
        engine: Engine,
        label: Option<&str>,
    ) -> Result<Vec<ObjectId>, String> {
        let label = label.map(|name| self.script.find_label(name)).transpose()?;
        let mut run = self.refreshed(engine);
        let known = run.objects(label);
        Ok(known.into_iter().filter(|&id| run.body(id).is_some()).collect())
    }

    /// The objects that a player may have to do with: those with a label, a shape or a waypoint.
    pub fn landmarks(&self) -> Vec<ObjectId> {
        let is_marked = |body: &&super::Body| {
            body.label.is_some() || body.shape != super::Shape::None || body.data.is_some()
        };
        self.bodies.iter().flatten().filter(is_marked).map(|body| body.id).collect()
    }

    pub fn place(&mut self, engine: Engine, placement: &Placement) -> Result<ObjectId, String> {
        self.refreshed(engine).place(placement)
    }

    /// What Megalo knows of an object, with whatever the script has set on it.
    pub fn describe(&mut self, engine: Engine, id: ObjectId) -> Option<Json> {
        let script = self.script.clone();
        let mut run = self.refreshed(engine);
        let own = Value::Object(id);
        let carrier = run.carrier(id);
        let (is_hidden, scale) = run.on_object(own, |state, it| {
            (state.flag(it, object::HIDDEN), state.get(it, object::SCALE))
        })?;
        let team = to_json(run.team_of(own));
        let body = run.body(id)?;
        let label = body.label.map(|index| {
            script.labels[usize::from(index)]
                .as_ref()
                .and_then(|it| it.name.clone())
                .unwrap_or(index.to_string())
        });
        let facts = json!({
            "type": body.kind.map(|kind| &script.types[usize::from(kind)]),
            "label": label,
            "team": team,
            "spawn_sequence": body.spawn_sequence,
            "shape": body.shape,
            "parent": body.attachment.map(|it| to_json(Value::Object(it.parent))),
            "carrier": carrier.map(|slot| slot + 1),
            "hidden": is_hidden,
            "scale": (scale * 100.0).round(),
        });
        let shown = body.data.as_ref().map(|data| data.shown.clone()).unwrap_or_default();
        Some(run.look_as(None, Some(own), |run| run.draw(&shown, own, facts)))
    }

    /// What one player's screen shows now.
    pub fn hud(&mut self, engine: Engine, viewer: PlayerIndex) -> Json {
        let mut run = self.refreshed(engine);
        let slot = viewer.machine() as u8;
        let waypoints: Vec<_> =
            run.objects(None).into_iter().filter_map(|id| run.waypoint(slot, id)).collect();
        run.look_as(Some(slot), None, |run| {
            let mut widgets = Map::new();
            for (index, widget) in (0..).zip(run.widgets.clone()) {
                if widget.hidden_from >> slot & 1 == 0 && !widget.shown.0.is_empty() {
                    let position =
                        run.script.widgets.get(&index).and_then(|it| it.position.clone());
                    widgets.insert(
                        index.to_string(),
                        run.draw(&widget.shown, Value::None, json!({ "position": position })),
                    );
                }
            }
            let player = &run.players[usize::from(slot)];
            let traits: Vec<_> = (0..16).filter(|index| player.traits >> index & 1 == 1).collect();
            let shown = player.party.shown.clone();
            run.draw(
                &shown,
                Value::None,
                json!({ "widgets": widgets, "waypoints": waypoints, "traits": traits }),
            )
        })
    }
}

impl Run<'_> {
    fn waypoint(&mut self, viewer: u8, id: ObjectId) -> Option<Json> {
        let own = Value::Object(id);
        let data = self.body(id)?.data.as_ref()?;
        let index =
            data.shown.first("waypoint_timer").map(Shown::value).filter(|&it| it != Value::None);
        let timer = index.map(|it| {
            data.variables
                .get(Slot { scope: Scope::Object, kind: Type::Timer, index: it.number() as u8 })
                .number()
        });
        let set = data.shown.set("waypoint_visibility");
        let range = data.shown.get("waypoint_range").to_vec();
        let parts = data
            .shown
            .0
            .iter()
            .filter_map(|(key, shown)| Some((key.strip_prefix("waypoint_")?, shown.clone())));
        let shown =
            Display(parts.filter(|part| ["text", "icon", "priority"].contains(&part.0)).collect());
        let viewers = self.resolve(set, own)?;
        if viewers & (1 << viewer) == 0 {
            return None;
        }
        if let ([near, far], Some(biped)) = (&range[..], self.biped(Value::Player(viewer))) {
            let distance = self.pose(biped)?.position.distance(self.pose(id)?.position);
            let limit =
                |bound: &Shown| Some(bound.number().min(100) as f32).filter(|&it| it >= 0.0);
            let is_in_range = limit(near).is_none_or(|it| distance >= it)
                && limit(far).is_none_or(|it| distance <= it);
            if !is_in_range {
                return None;
            }
        }
        let facts = json!({ "object": to_json(own), "timer": timer });
        Some(self.look_as(Some(viewer), Some(own), |run| run.draw(&shown, own, facts)))
    }

    /// Adds each entry to `facts`: one argument as itself, and several as a list.
    fn draw(&mut self, display: &Display, owner: Value, mut facts: Json) -> Json {
        let room = if owner.object().is_some() { MAX_WAYPOINT_TEXT } else { MAX_TEXT };
        for (&key, arguments) in &display.0 {
            let drawn = arguments.iter().map(|shown| match shown {
                Shown::Word(word) => json!(word),
                Shown::Value(value) => to_json(*value),
                Shown::Live(operand) => to_json(self.read(operand)),
                Shown::Text(format) => json!(
                    self.render(format).map(|text| text.chars().take(room).collect::<String>())
                ),
                Shown::Set(set) => json!(
                    self.resolve(*set, owner)
                        .map(|bits| { slots_in(bits).map(|slot| slot + 1).collect::<Vec<_>>() })
                ),
            });
            let mut drawn: Vec<_> = drawn.collect();
            facts[key] = if drawn.len() == 1 { drawn.remove(0) } else { drawn.into() };
        }
        facts
    }
}

/// A timer is in seconds, a player is their index, and a team is its number or `neutral`.
fn to_json(value: Value) -> Json {
    match value {
        Value::None => Json::Null,
        Value::Number(number) => number.into(),
        Value::Timer(units) => (f64::from(units) / f64::from(Value::TIMER_UNITS)).into(),
        Value::Team(NEUTRAL_TEAM) => "neutral".into(),
        Value::Team(team) => team.into(),
        Value::Player(slot) => (slot + 1).into(),
        Value::Object(id) => json!({ "id": id.0 }),
    }
}

fn from_json(kind: Type, json: &Json) -> Option<Value> {
    let whole = json.as_i64().and_then(|number| i32::try_from(number).ok());
    Some(match kind {
        Type::Number => Value::Number(whole?),
        Type::Timer => {
            Value::Timer((json.as_f64()? * f64::from(Value::TIMER_UNITS)).round() as i32)
        }
        _ if json.is_null() => Value::None,
        Type::Team if json == "neutral" => Value::Team(NEUTRAL_TEAM),
        Type::Team => Value::Team(u8::try_from(whole?).ok().filter(|&team| team < NEUTRAL_TEAM)?),
        Type::Player => Value::Player(PlayerIndex::from_number(whole?.into())?.machine() as u8),
        Type::Object => Value::Object(ObjectId(json["id"].as_u64()?.try_into().ok()?)),
    })
}
