api_version = "1.12.0.0"

function Fail()
  local record = nil
  return record.field
end

function OnError(message)
  print("OnError: " .. message, debug.traceback():match("%[string [^\n]*:5:") ~= nil)
end

function OnScriptLoad()
  register_callback(cb.EVENT_JOIN, "Fail")
  register_callback(cb.EVENT_DAMAGE_APPLICATION, "Fail")
  timer(1000, "Fail")
end

OnScriptUnload = Fail
