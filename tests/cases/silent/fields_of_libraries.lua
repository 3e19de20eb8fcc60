-- quiet: Lua's libraries have these fields, or are asked whether they do.
api_version = "1.12.0.0"
local tools = { setmetatable = setmetatable, sethook = false, sound = "beep" }
local inspector = debug
local round = math.round or function(number) return math.floor(number + 0.5) end
function OnScriptLoad()
  local made = tools.setmetatable({}, {})
  cprint(tostring(inspector.getmetatable(made) ~= nil) .. tostring(inspector.gethook ~= tools.sethook))
  cprint(tools.sound .. round(1.5))
end
