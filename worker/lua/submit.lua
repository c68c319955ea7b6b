-- `refusal` is the caller's reason to take no new job. The repeat of an accepted job is answered all the same.
local id, owner, format, kind, stages, request, keep_ms, room = unpack(ARGV, 1, 8)
local max_waiting, idempotency, fingerprint, refusal = unpack(ARGV, 9)

if idempotency ~= '' then
  local earlier = redis.call('GET', key('idempotency', idempotency))
  if earlier and field(earlier, 'id') then
    if field(earlier, 'fingerprint') ~= fingerprint then return {'key_reused', {}} end
    return {'accepted', summary(earlier)}
  end
end
if refusal ~= '' then return {refusal, {}} end
if count_active() >= tonumber(max_waiting) then return {'too_many', {}} end

redis.call('HSET', key('job', id), 'format', format, 'id', id, 'owner', owner, 'kind', kind, 'status', 'queued',
           'stages', stages, 'stage', 0, 'chunks', 0, 'done', 0, 'created_at', now,
           'keep_ms', keep_ms, 'room', room, 'request', request)
if idempotency ~= '' then
  redis.call('HSET', key('job', id), 'idempotency', idempotency, 'fingerprint', fingerprint)
  redis.call('SET', key('idempotency', idempotency), id)
end

-- A position is a listing's cursor, so no two may be equal.
local newest = redis.call('ZRANGE', key('owner', owner), -1, -1, 'WITHSCORES')[2] or 0
redis.call('ZADD', key('owner', owner), math.max(now, newest + 1), id)
set_status(id, 'queued', '+inf')
offer(id, '0', '')
ask_for_turn(id)
return {'accepted', summary(id)}
