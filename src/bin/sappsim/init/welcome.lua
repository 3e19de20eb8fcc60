-- Greets each player who joins.

api_version = "1.12.0.0"

---@param player integer
function OnJoin(player)
  say(player, "Welcome, " .. get_var(player, "$name"))
end

function OnScriptLoad()
  register_callback(cb.EVENT_JOIN, "OnJoin")
end

function OnScriptUnload() end
