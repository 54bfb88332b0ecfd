package naming

import (
	"slices"
	"strings"
)

// A topic is a broad kind of thing. It links names that share no word: a captain is a person, and so is a player.
type topic int

const (
	noTopic topic = iota
	person
	organisation
	place
	goods
	period
	unit
	category
	state
)

//nolint:misspell // the lists have words of several languages
var topicWords = map[topic]string{
	person: `user person employee emp staff member people personnel worker human individual contact customer client patron
		guest visitor subscriber student pupil teacher instructor professor faculty tutor lecturer advisor adviser mentor
		doctor physician nurse surgeon patient player athlete captain coach referee umpire judge pilot driver passenger
		actor director producer writer author artist composer singer editor owner manager supervisor boss chair chairman
		president officer clerk cashier salesperson salesman rep engineer technician assignee reviewer approver creator
		spouse father mother guardian friend by
		accountant adjuster analyst applicant architect attendee attorney auditor borrower buyer candidate caregiver chef
		claimant consultant courier dentist designer developer dispatcher donor farmer guard inspector interviewer landlord
		lawyer leader mechanic musician participant pharmacist photographer recruiter reporter requester researcher
		resident rider sailor scientist seller skipper soldier speaker therapist trainer traveler traveller volunteer voter waiter
		benutzer mitarbeiter personal kunde leiter chef vorgesetzter lehrer arzt autor spieler
		utilisateur personne employe responsable auteur joueur eleve etudiant enseignant medecin
		usuario persona empleado cliente jefe gerente alumno profesor medico jugador vendedor
		pessoa funcionario aluno utente impiegato dipendente`,
	organisation: `organization organisation org company firm business corporation institution agency employer supplier
		vendor manufacturer maker brand publisher distributor carrier shipper airline operator provider sponsor studio
		team club squad opponent franchise department dept division school university college bank
		firma unternehmen lieferant hersteller abteilung verein societe entreprise fournisseur equipe
		empresa proveedor fornecedor equipo departamento azienda fornitore`,
	place: `place location site address city town village country nation nationality citizenship region province
		county district territory area zone geography geo birthplace hometown capital residence origin destination dest
		airport station stop port venue stadium warehouse depot building room
		arena borough campus continent harbor harbour homeland island locality municipality neighborhood neighbourhood
		office parish prefecture street suburb terminal workplace
		ort stadt land adresse standort ville pay lieu ciudad pai lugar direccion cidade endereco citta paese`,
	goods:    `product item article sku part component ingredient material good merchandise produkt artikel produit producto produto articulo prodotto`,
	period:   `date day time calendar period week month quarter year season semester term datum fecha`,
	unit:     `unit uom measure measurement currency einheit unite unidad unidade moneda`,
	category: `type kind category class classification genre sort group typ art kategorie categorie tipo categoria`,
	state:    `status state stage phase outcome zustand etat statut estado stato`,
}

var topics = func() map[string]topic {
	byWord := map[string]topic{}
	for topic, words := range topicWords {
		for word := range strings.FieldsSeq(words) {
			byWord[word] = topic
		}
	}
	return byWord
}()

// personalWords are in the columns of a table that lists people, whatever it is called.
var personalWords = set(`firstname lastname surname forename fname lname givenname familyname username gender birthdate
	dateofbirth dob vorname nachname prenom apellido sobrenome cognome`)

// findTopic goes by the table's name, and failing that by its columns.
func (t *table) findTopic() topic {
	named := topics[t.head()]
	isPersonal := func(c column) bool {
		last := max(0, len(c.words)-2)
		return personalWords[strings.Join(c.words[last:], "")] || len(c.words) > 0 && personalWords[c.words[len(c.words)-1]]
	}
	if named == noTopic && slices.ContainsFunc(t.columns, isPersonal) {
		return person
	}
	return named
}

// Topics compares the kind of thing that a column's name says it holds with the kind that a table lists. Where either is
// unknown, they are neither the same nor different.
func (n *Names) Topics(child Place, table int) (same, different bool) {
	held, listed := n.at(child).topic, n.tables[table].topic
	known := held != noTopic && listed != noTopic
	return known && held == listed, known && held != listed
}
