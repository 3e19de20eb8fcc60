-- quiet: these helpers and fields can be nil, so testing them makes sense
api_version = "1.12.0.0"
local players = {}

local function biped_of(id)
    local biped = get_dynamic_player(id)
    if biped ~= 0 then return biped end
end

local function record_of(id)
    if not player_present(id) then return nil end
    return get_player(id)
end

function OnScriptLoad() register_callback(cb.EVENT_JOIN, "OnJoin") end

function OnJoin(id)
    if biped_of(id) then cprint("alive") end
    if record_of(id) then cprint("here") end
    players[id] = { record = get_player(id) }
    if players[id].record then players[id].record = nil end
end
