-- Up to `count` of {position, summary}, the newest first.
local owner, before, count = ARGV[1], ARGV[2], tonumber(ARGV[3])
require_primary()
local jobs = {}
while #jobs < count do
  local entry = redis.call('ZREVRANGEBYSCORE', key('owner', owner), '(' .. before, '-inf', 'WITHSCORES', 'LIMIT', 0, 1)
  if #entry == 0 then break end
  before = entry[2]
  local fields = summary(entry[1])
  if #fields > 0 then table.insert(jobs, {before, fields}) end  -- or else it expired since the last sweep
end
return jobs
