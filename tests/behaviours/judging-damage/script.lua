api_version = "1.12.0.0"

function OnDamage(_, _, _, amount, part)
  if part == "head" then
    return false, "ignored"
  end
  return true, amount * 2
end

function OnScriptLoad()
  register_callback(cb.EVENT_DAMAGE_APPLICATION, "OnDamage")
end
