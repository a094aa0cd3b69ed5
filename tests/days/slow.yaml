home: {lat: 51.5912, lon: -2.9345}
speeds: {walk: 2.5}
longest_walk: 13
activities:
  - {id: clinic, at: Royal Gwent Hospital, minutes: 45, start_by: "10:30", window: ["10:30", "12:00"]}
