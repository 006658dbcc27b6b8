package demo

// The company and its people are invented. Whatever is named here must be listed before it is referred to.

const (
	alder  = "Alder Freight"
	nordic = "Alder Freight Nordic"
	birch  = "Birch Retail"

	reportType = "Report"

	project  = "Project"
	document = "Document"
	// creatorRole is what whoever creates a project or a document gets on it.
	creatorRole = "resource_owner"
)

var organizations = []organization{
	{name: alder, kind: "Carrier"},
	{name: nordic, kind: "Carrier", parent: alder},
	{name: birch, kind: "Retailer"},
}

var pages = []object{
	{code: "finance", description: "Finance", children: []object{
		{
			code: "invoices", description: "Invoices and credit notes",
			actions: []action{{"approve", "Approve"}, {"export", "Export"}},
		},
		{code: "ledger", description: "General ledger", actions: []action{{"closePeriod", "Close period"}}},
		{code: "payments", description: "Outgoing payments", actions: []action{{"release", "Release"}}},
	}},
	{code: "people", description: "People", children: []object{
		{code: "employees", description: "Staff directory"},
		{code: "expenses", description: "Expense claims", actions: []action{{"approve", "Approve"}}},
		{code: "payroll", description: "Salaries", actions: []action{{"run", "Run payroll"}}},
	}},
	{code: "sales", description: "Sales", children: []object{
		{code: "customers", description: "Customer accounts", actions: []action{{"export", "Export"}}},
		{code: "orders", description: "Sales orders", actions: []action{{"cancel", "Cancel"}}},
		{code: "quotes", description: "Price quotes", actions: []action{{"approve", "Approve"}, {"send", "Send"}}},
	}},
	{code: "warehouse", description: "Warehouse", children: []object{
		{code: "shipments", description: "Outgoing shipments", actions: []action{{"printLabel", "Print label"}}},
		{code: "stock", description: "Stock levels", actions: []action{{"adjust", "Adjust"}}},
	}},
	{code: project, description: "Projects", hasResources: true},
	{code: document, description: "Documents", hasResources: true, actions: []action{{"comment", "Comment"}}},
}

var reports = []object{
	{code: "headcount", description: "Headcount by team"},
	{code: "revenue", description: "Revenue by month", actions: []action{{"export", "Export"}}},
	{code: "stockValue", description: "Value of stock"},
}

var roles = []role{
	{code: "accountant", description: "Keeps the books and pays suppliers", grants: grants{
		"finance": "read", "invoices": "read write create approve export", "ledger": "read write create",
		"payments": "read write create release", "people": "read", "expenses": "read write approve",
		"sales": "read", "customers": "read", "orders": "read", "revenue": "read export",
	}},
	{code: "auditor", description: "Reads all financial records", grants: grants{
		"finance": "read", "invoices": "read export", "ledger": "read", "payments": "read", "payroll": "read",
		"revenue": "read export", "stockValue": "read",
	}},
	{
		code: "employee", description: "What everyone may do",
		grants: grants{"people": "read", "employees": "read", "expenses": "create", project: "create"},
	},
	{
		code: "own_expenses", description: "Edits one's own expense claims",
		grants: grants{"expenses": "read write delete"},
	},
	{
		code: "own_quotes", description: "Withdraws one's own quotes", ownRecordsOnly: true,
		grants: grants{"quotes": "delete"},
	},
	{code: "viewer", description: "Reads what is shared", grants: grants{project: "read", document: "read comment"}},
	{
		code: "editor", description: "Changes and adds documents",
		grants: grants{project: "read write", document: "read write create comment"},
	},
	{code: creatorRole, description: "Also shares, moves and deletes", grants: grants{
		project: "read write create delete administer", document: "read write create delete administer comment",
	}},
	{code: "sales_rep", description: "Looks after customers", grants: grants{
		"sales": "read", "customers": "read write create", "quotes": "read write create send",
		"orders": "read create", "stock": "read",
	}},
	{code: "sales_manager", description: "Approves quotes and cancels orders", grants: grants{
		"sales": "read", "customers": "read write delete export", "quotes": "read approve",
		"orders": "read write cancel", "revenue": "read",
	}},
	{code: "warehouse_clerk", description: "Picks, packs and counts", grants: grants{
		"warehouse": "read", "stock": "read write adjust", "shipments": "read write printLabel", "orders": "read",
	}},
	{
		code: "director", description: "Leads a company and hands out its roles",
		grantable: []string{
			"accountant", "auditor", "employee", "own_expenses", "sales_rep", "sales_manager", "warehouse_clerk",
			"own_quotes",
		},
		grants: grants{
			"finance": "read", "invoices": "read approve", "payments": "read create",
			"people": "read", "payroll": "read write run", "headcount": "read", "revenue": "read",
			"warehouse": "read", "shipments": "read write create printLabel",
			"stock": "read write adjust", "orders": "read write cancel",
			project: "read write create delete administer", document: "read write create delete administer comment",
		},
	},
	{code: "dispatcher", owner: alder, description: "Plans the day's shipments", grants: grants{
		"warehouse": "read", "shipments": "read write create printLabel", "orders": "read",
	}},
	{code: "payroll_officer", owner: alder, description: "Prepares and runs the payroll", grants: grants{
		"people": "read", "payroll": "read write run", "headcount": "read",
	}},
	{
		code: "store_manager", owner: birch, description: "Runs one store",
		grants: grants{"stock": "read write adjust", "orders": "read write cancel"},
	},
}

// The roles of the built-in groups.
var builtInGroupRoles = map[string]string{"everyone": "employee", "owner": "own_expenses"}

var groups = []group{
	{name: "Finance", owner: alder, description: "The finance department", roles: []string{"accountant"}},
	{name: "Accounts payable", owner: alder, description: "Handles supplier invoices", parent: "Finance"},
	{name: "Sales", owner: alder, description: "Account managers", roles: []string{"sales_rep", "own_quotes"}},
	{name: "Warehouse", owner: alder, description: "Day and night shifts", roles: []string{"warehouse_clerk"}},
	{name: "Oslo depot", owner: nordic, description: "Depot staff", roles: []string{"warehouse_clerk"}},
	{name: "Stores", owner: birch, description: "All shop staff", roles: []string{"sales_rep"}},
	{
		name: "Store leads", owner: birch, description: "One for each store", parent: "Stores",
		roles: []string{"store_manager"},
	},
}

// The first person of each organization becomes its administrator.
var people = []person{
	{name: "Maya Okafor", employer: alder, roles: []string{"director"}},
	{name: "Elena Rossi", employer: alder, groups: []string{"Finance"}, roles: []string{"payroll_officer"}},
	{name: "Jonas Weber", employer: alder, groups: []string{"Finance"}},
	{name: "Liam Novak", employer: alder, groups: []string{"Sales"}},
	{name: "Nora Lindqvist", employer: alder, roles: []string{"auditor"}},
	{name: "Omar Haddad", employer: alder, groups: []string{"Warehouse"}, roles: []string{"dispatcher"}},
	{
		name: "Priya Nair", employer: alder, groups: []string{"Accounts payable"},
		temporaryRole: "auditor", overrides: grants{"payments": "read create"},
	},
	{name: "Sofia Marin", employer: alder, groups: []string{"Sales"}},
	{name: "Tomas Berg", employer: alder, groups: []string{"Warehouse"}},
	{name: "Victor Adeyemi", employer: alder, groups: []string{"Sales"}, locked: true},
	{name: "Ingrid Solheim", employer: nordic, roles: []string{"director"}},
	{name: "Kasper Holm", employer: nordic, groups: []string{"Oslo depot"}},
	{name: "Hana Sato", employer: birch, roles: []string{"director"}},
	{name: "Diego Fuentes", employer: birch, groups: []string{"Store leads"}, roles: []string{"sales_manager"}},
	{name: "Chloe Dubois", employer: birch, groups: []string{"Stores"}},
	{name: "Ben Carver", employer: birch, roles: []string{"accountant"}},
}
