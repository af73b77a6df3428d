"""A tiny invented trial whose follow-up is under way. Its identifiers and notes are easy to find."""

from tests.support.studies import Study

PLAN = """
format: 1
id: field
synthetic: true
design: {participant: id, arm: arm, control: c, enrolled: start}
waves:
  baseline:
  month3: {opens: 2 months, late: 3 months, closes: 4 months}
follow_up: {site: clinic}
sources:
  - {file: data/roster.csv, wave: baseline}
  - {file: data/month3*.csv, wave: month3, date: done}
attributes:
  clinic: {type: category}
items:
  score: {type: integer, min: 0, max: 99}
  remark: {type: text}
analyses:
  main: {outcomes: [score], waves: [month3]}
"""
ROSTER = """
id,arm,start,clinic,score,remark
PERSON1,c,2024-01-01,north,1,CONFIDED
PERSON2,c,2024-01-01,north,2,
PERSON3,t,2024-01-01,north,3,
PERSON4,t,2024-01-01,south,4,
PERSON5,c,2024-01-01,north,5,
PERSON6,t,2024-02-15,north,6,
PERSON7,c,2024-03-15,north,7,
PERSON8,t,2024-05-20,north,8,
"""
MONTH3 = """
id,done,score,remark
PERSON1,2024-03-10,10,CONFIDED
PERSON2,2024-03-10,12,
PERSON3,2024-03-10,20,
PERSON4,2024-03-10,24,
"""
EFFECT = "select round(estimate, 9) from results.estimates"
"""22 - 11 with the files above."""


def field_study(root, plan=PLAN, *, has_month3=True):
    files = {"data/roster.csv": ROSTER} | ({"data/month3.csv": MONTH3} if has_month3 else {})
    return Study.write(root, plan, files)
