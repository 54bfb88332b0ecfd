package naming

import "strings"

// These are the habits of people who name columns, not the names of any one database. Words are singular.
var (
	// strongMarkers say that a column holds an identifier. Weak ones also end the names of plain attributes.
	strongMarkers = set("id key sk fk pk ref ptr uid uuid guid oid")
	weakMarkers   = set("code cd cod no nr num nbr number ident identifier codigo codice kod numero nummer clave seq")

	// fillers say what kind of table it is, and nothing of what it holds.
	fillers = set("tbl tb tab table dim dimension fact fct fato hecho fait fakt lookup lkp lu ref master mst header hdr stg raw dbo public main")

	// qualifiers tell apart several references to one parent.
	qualifiers = set("from to of in by for via old new src dst source target start end first second left right a b x y")

	// measures end, and tests begin, the names of quantities and flags.
	measures = set(`count cnt qty quantity amount amt total sum price cost rate percent pct size length width height
		weight age year month day hour minute second duration score rank position sequence index flag`)
	tests = set("is has can min max minimum maximum avg total num number n nb count sum")
	// audits are in the names of the times at which a row was written, and of other dates that nobody slices by.
	audits = set(`updated update modified changed edited loaded load inserted ingested extracted synced refreshed etl
		valid expire expiry birth dob born`)

	// generics say little alone: a tax_type is not a phone_type, though a billing_address is a customer_address.
	generics = set(`type kind status state category class group level grade method mode reason format name value code
		detail info data line item list map history log note text description setting option attribute`)

	// relatives are other rows of the same table.
	relatives = set("parent child root ancestor previous prev next predecessor successor super original duplicate reply padre pere pai eltern")

	// agents are the parts that people play, and people are the tables that list them.
	agents = set(`by owner author creator editor manager mgr supervisor boss head lead leader assignee approver reviewer
		reporter report sender recipient receiver rep representative agent buyer seller follower friend
		modifier updater uploader requester submitter admin administrator operator`)
	people = set("user person employee emp staff member account login")
	// authors are the agents that a program records by itself, and logins the tables that list them.
	authors = set("by owner author creator editor modifier updater uploader")
	logins  = set("user login")

	irregular = map[string]string{"people": "person", "children": "child", "men": "man", "women": "woman", "indices": "index"}
)

func set(words string) map[string]bool {
	members := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		members[word] = true
	}
	return members
}
