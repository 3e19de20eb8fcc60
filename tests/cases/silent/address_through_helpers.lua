-- warn: an address keeps its nature through a function's result, a field and a parameter
api_version = "1.12.0.0"
local players = {}

local function biped_of(id) return get_dynamic_player(id) end

local function describe(body)
    if body then cprint("has a body") end -- BUG address-as-condition
end

function OnScriptLoad() register_callback(cb.EVENT_JOIN, "OnJoin") end

function OnJoin(id)
    if biped_of(id) then cprint("alive") end -- BUG address-as-condition
    players[id] = { biped = biped_of(id) }
    if players[id].biped then cprint("still alive") end -- BUG address-as-condition
    describe(players[id].biped)
end
