-- The part of `sim` for the world's objects, for tags, and for a Megalo script.
local _, part = ...
local base = part("sim")
local call, expect, point, Server, Player = base.call, base.expect, base.point, base.Server, base.Player

---An object of the world, or a primitive of the map.
---@class WorldObject
---@field id? integer What SAPP's functions know it by. A primitive has none.
---@field private key string|integer
---@field private server Server
local WorldObject = {}
WorldObject.__index = WorldObject

---@class Tag
---@field path string
---@field private server Server
local Tag = {}
Tag.__index = Tag

---@class Megalo
---@field private server Server
local Megalo = {}
Megalo.__index = Megalo

---Makes objects of the tables that stand for them in an answer.
---@param server Server
---@param answer any
---@return any
local function revive(server, answer)
  if type(answer) ~= "table" then
    return answer
  elseif answer.id then
    return setmetatable({ server = server, id = answer.id, key = answer.id }, WorldObject)
  end
  for key, value in pairs(answer) do
    answer[key] = revive(server, value)
  end
  return answer
end

---@param owner WorldObject|Tag|Megalo
---@param request table
---@return any
local function ask(owner, request)
  if type(owner) ~= "table" or not owner.server then
    error("write the call with a colon", 0)
  end
  return revive(owner.server, call(owner.server, "scene", request))
end

---@param other WorldObject
---@return boolean
function WorldObject:__eq(other)
  return (self.id or self.key) == (other.id or other.key)
end

---@return string
function WorldObject:__tostring()
  return "object " .. (self.id and ("0x%X"):format(self.id) or self.key)
end

---@return boolean
function WorldObject:exists()
  return ask(self, { find = self.key }).is_found == true
end

---@return number x, number y, number z
function WorldObject:position()
  return unpack(ask(self, { pose = self.key }).position)
end

---Degrees about the world's x, then y, then z.
---@return number x, number y, number z
function WorldObject:rotation()
  return unpack(ask(self, { pose = self.key }).rotation)
end

---@return number x, number y, number z
function WorldObject:scale()
  return unpack(ask(self, { pose = self.key }).scale)
end

---@return number x, number y, number z
function WorldObject:forward()
  return unpack(ask(self, { pose = self.key }).forward)
end

---@return number x, number y, number z
function WorldObject:up()
  return unpack(ask(self, { pose = self.key }).up)
end

---@param x number
---@param y number
---@param z number
function WorldObject:set_position(x, y, z)
  ask(self, { set_position = { self.key, { point(x, y, z) } } })
end

---@param x number
---@param y number
---@param z number
function WorldObject:set_rotation(x, y, z)
  ask(self, { set_rotation = { self.key, { point(x, y, z) } } })
end

---@param x number
---@param y? number The same as x, unless told.
---@param z? number
function WorldObject:set_scale(x, y, z)
  ask(self, { set_scale = { self.key, { point(x, y or x, z or x) } } })
end

---@param key string|integer `Name`, `/Folder/Name`, or an object's ID.
---@return WorldObject?, string? reason
function Server:object(key)
  local found = call(self, "scene", { find = expect(key, "string|number", "the name") })
  if not found.is_found then
    return nil, found.reason
  end
  return setmetatable({ server = self, id = found.number, key = key }, WorldObject)
end

---@param field string Such as `magazines[0].max_loaded`.
---@return any
function Tag:get(field)
  return ask(self, { tag = { path = self.path, field = expect(field, "string", "the field") } })
end

---@param field string
---@param value any
function Tag:set(field, value)
  ask(self, { set_field = { path = self.path, field = expect(field, "string", "the field"), value = value } })
end

---Has the engine work out again whatever it derives from the tag.
function Tag:poke()
  ask(self, { poke = self.path })
end

---@param path string With its class, such as `weapons/pistol/pistol.weapon`.
---@return Tag
function Server:tag(path)
  call(self, "scene", { tag = { path = expect(path, "string", "the path") } })
  return setmetatable({ server = self, path = path }, Tag)
end

---@param color { r: number, g: number, b: number } Each from 0 to 1.
---@return { h: number, s: number, v: number }
function Server:to_hsv(color)
  return call(self, "scene", { to_hsv = expect(color, "table", "the colour") })
end

---@param color { h: number, s: number, v: number } The hue is in degrees.
---@return { r: number, g: number, b: number }
function Server:to_rgb(color)
  return call(self, "scene", { to_rgb = expect(color, "table", "the colour") })
end

---The Megalo script that is loaded.
---@return Megalo
function Server:megalo()
  call(self, "scene", { megalo = { get = { text = "0" } } })
  return setmetatable({ server = self }, Megalo)
end

---@param text string
---@param owner? Player|WorldObject
---@return table
local function reference(text, owner)
  local kind = getmetatable(owner)
  if owner ~= nil and kind ~= Player and not (kind == WorldObject and owner.id) then
    error(("the owner must be a player or an object, not %s"):format(tostring(owner)), 0)
  end
  return { text = expect(text, "string", "the reference"), player = owner and owner.index, object = owner and owner.id }
end

---A player comes as their index, a team as its number or "neutral", and a timer in seconds.
---@param text string Such as `global.number[0]` or an alias or, with an owner, `score`.
---@param owner? Player|WorldObject
---@return any
function Megalo:get(text, owner)
  return ask(self, { megalo = { get = reference(text, owner) } })
end

---@param text string
---@param value number|string|Player|WorldObject|nil
---@param owner? Player|WorldObject
function Megalo:set(text, value, owner)
  local request, kind = reference(text, owner), getmetatable(value)
  request.value = kind == Player and value.index or kind == WorldObject and { id = value.id } or value
  ask(self, { megalo = { set = request } })
end

---@param label? string
---@return WorldObject[]
function Megalo:objects(label)
  return ask(self, { megalo = { objects = { label = expect(label, "string|nil", "the label") } } })
end

---@param placement table As an `[[object]]` of the side file.
---@return WorldObject
function Megalo:place(placement)
  return ask(self, { megalo = { place = expect(placement, "table", "the placement") } })
end

---Its type, label, team, shape and parent, and whatever the script has set on it.
---@param object WorldObject
---@return table?
function Megalo:describe(object)
  return ask(self, { megalo = { describe = reference("", object).object or error("give it an object", 0) } })
end

---What the player's screen shows now: widgets, waypoints, traits and objective text.
---@param player Player
---@return table
function Megalo:hud(player)
  return ask(self, { megalo = { hud = reference("", player).player or error("give it a player", 0) } })
end

---The sounds and incidents so far.
---@return { kind: string, name: string, players: integer[], targets: integer[], detail: integer? }[]
function Megalo:cues()
  return ask(self, { megalo = { cues = {} } })
end

---@param is_double? boolean
function Megalo:migrate_host(is_double)
  ask(self, { megalo = { migrate_host = is_double == true } })
end
