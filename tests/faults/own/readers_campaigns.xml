<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2" level="2" version="1">
<model id="model">
<listOfCompartments><compartment id="pop" size="1"/></listOfCompartments>
<listOfSpecies>
<species id="S" compartment="pop" initialConcentration="800"/>
<species id="I" compartment="pop" initialConcentration="0"/>
<species id="R" compartment="pop" initialConcentration="0"/>
</listOfSpecies>
<listOfParameters>
<parameter id="beta" value="0.001"/>
<parameter id="gamma" value="0.1"/>
</listOfParameters>
<listOfReactions>
<reaction id="infection" reversible="false">
<listOfReactants><speciesReference species="S"/></listOfReactants><listOfProducts><speciesReference species="I"/></listOfProducts>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>beta</ci><ci>S</ci><ci>I</ci></apply></math></kineticLaw>
</reaction>
<reaction id="recovery" reversible="false">
<listOfReactants><speciesReference species="I"/></listOfReactants><listOfProducts><speciesReference species="R"/></listOfProducts>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>gamma</ci><ci>I</ci></apply></math></kineticLaw>
</reaction>
</listOfReactions>
<listOfEvents>
<event><trigger><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol><cn>5</cn></apply></math></trigger>
<listOfEventAssignments>
<eventAssignment variable="S"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><cn>0.5</cn><ci>S</ci></apply></math></eventAssignment>
<eventAssignment variable="R"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>R</ci><apply><times/><cn>0.5</cn><ci>S</ci></apply></apply></math></eventAssignment>
</listOfEventAssignments></event>
<event><trigger><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol><cn>15</cn></apply></math></trigger>
<listOfEventAssignments>
<eventAssignment variable="S"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><cn>0.5</cn><ci>S</ci></apply></math></eventAssignment>
<eventAssignment variable="R"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>R</ci><apply><times/><cn>0.5</cn><ci>S</ci></apply></apply></math></eventAssignment>
</listOfEventAssignments></event>
<event><trigger><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol><cn>25</cn></apply></math></trigger>
<listOfEventAssignments>
<eventAssignment variable="S"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><cn>0.5</cn><ci>S</ci></apply></math></eventAssignment>
<eventAssignment variable="R"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><plus/><ci>R</ci><apply><times/><cn>0.5</cn><ci>S</ci></apply></apply></math></eventAssignment>
</listOfEventAssignments></event>
</listOfEvents>
</model>
</sbml>
